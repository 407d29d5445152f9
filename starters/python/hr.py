"""A small beat detector. It does nothing about motion: replace it with your own."""

MEMORY_S = 3  # How fast the height of the recent upstrokes fades.


def detector(samples, fs, threshold=0.45, refractory_s=0.28):
    """Returns the beats' times in seconds: the tops of upstrokes that are tall beside the recent ones.

    `samples` is a NumPy array where NumPy is installed. hr.json filters it first, and sets the other arguments.
    """
    x = samples.tolist()
    fading = 1 - 1 / (MEMORY_S * fs)
    beats = []
    trough, tallest, last_top = x[0], 0, 0
    for i in range(1, len(x) - 1):
        if x[i] <= x[i - 1]:
            trough = x[i]
        elif x[i] >= x[i + 1]:
            height = x[i] - trough
            tallest = max(height, tallest * fading ** (i - last_top))
            last_top = i
            if height >= threshold * tallest and (not beats or i / fs - beats[-1] > refractory_s):
                beats.append(i / fs)
    return beats
