CFLAGS ?= -std=c99 -O2 -Wall -Wextra

build/hr: hr.c ppg_eval.h
	mkdir -p build
	$(CC) $(CFLAGS) -o $@ hr.c
