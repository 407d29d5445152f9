import { join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratch } from "../../testing/scratch.js";
import { openFile } from "../file.js";
import { lineChunks } from "../text.js";
import { parseClock } from "./cells.js";
import { RowReader } from "./row-reader.js";
import { openTable } from "./table.js";

const decimal = fc.stringMatching(/^-?\d{1,9}(\.\d{0,9})?$/);
const cell = fc.oneof(
  { arbitrary: decimal, weight: 6 },
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  decimal.map((text) => ` ${text} `),
  fc.constantFrom("", "NaN", ".5", "+3"),
);

test("the fast path reads what csv-parse and Number read, wherever the chunks end", () => {
  const rows = fc.array(fc.tuple(decimal, cell, cell), { minLength: 1, maxLength: 30 });
  const dialect = [fc.constantFrom(",", ";", "\t"), fc.constantFrom("\n", "\r\n", "\r"), fc.boolean()];
  const wanted = fc.shuffledSubarray([0, 1, 2], { minLength: 1 });
  fc.assert(
    fc.property(
      rows,
      ...dialect,
      wanted,
      fc.integer({ min: 5, max: 300 }),
      (table, delimiter, end, closed, columns, chunkBytes) => {
        const text = table.map((row) => row.join(delimiter)).join(end) + (closed ? end : "");
        const bytes = Buffer.from(text);
        const file = { path: "x", size: bytes.length, read: (start, length) => bytes.subarray(start, start + length) };
        const layout = { delimiter, decimal: ".", kinds: Array(3).fill("number"), names: ["", "", ""], preamble: [] };
        const reader = new RowReader("x", layout, columns, 1);
        for (const chunk of lineChunks(file, chunkBytes)) reader.add(chunk);
        const expected = columns.map((column) =>
          Float64Array.from(parse(text, { delimiter }), (row) =>
            row[column] === "" ? Number.NaN : Number(row[column]),
          ),
        );
        expect(reader.finish()).toEqual(expected);
      },
    ),
    { numRuns: 400 },
  );
});

const open = (text) => openTable(openFile(join(scratch({ "x.csv": text }), "x.csv")));

test("text among the numbers is refused with its line, also in the first row", () => {
  expect(() => open("t,v\n0,1\n1,2\n2,oops\n3,4\n4,5\n").read([1])).toThrow(/x\.csv: line 4 has "oops"/);
  expect(() => open("t,v\n0,oops\n1,2\n2,3\n3,4\n").read([1])).toThrow(/line 2 has "oops"/);
});

test("a lone quoted empty cell is a gap, and an empty row is skipped with a warning", () => {
  const table = open('v\n1\n""\n3\n\n4\n');
  expect(table.read([0])).toEqual([Float64Array.of(1, Number.NaN, 3, 4)]);
  expect(table.warnings).toEqual([expect.stringMatching(/1 empty rows/)]);
});

test("one column of decimal commas is not two columns", () => {
  expect(open("0,5\n-0,25\n1,05\n").read([0])).toEqual([Float64Array.of(0.5, -0.25, 1.05)]);
  expect(open("0,512\n1,530\n2,547\n").channels).toHaveLength(2);
});

test("clock times become seconds", () => {
  expect(parseClock("1970-01-02T01:00:00.5+01:00")).toBe(86_400.5);
  expect(parseClock("03/04/2024 1:02:03,25 PM")).toBe(13 * 3600 + 123.25);
  expect(parseClock("noon")).toBeUndefined();
});
