import { expect, test } from "vitest";
import { expectClose } from "../testing/close.js";
import { butterworth } from "./iir-design.js";
import { filterCausal } from "./iir-filter.js";
import { seededRandom } from "./random.js";
import { History, RunningFilter, RunningQuantile } from "./running.js";

test("a history holds the latest values in order, however often it has wrapped", () => {
  const history = new History(3);
  const all = [0, 0, 0];
  for (let value = 1; value < 9; value++) {
    history.push(value);
    all.push(value);
    expect([...history.latest()]).toEqual(all.slice(-3));
    expect([...history.latest(2)]).toEqual(all.slice(-2));
    expect(history.ago(2)).toBe(all.at(-3));
  }
});

test("a running filter gives what one pass over the whole signal gives", () => {
  const { normal } = seededRandom(1);
  const x = new Float64Array(300).map((_, i) => (i === 0 ? 0 : normal()));
  const { sections } = butterworth(3, 0.5, 8, 50);
  const filter = new RunningFilter(sections);
  expectClose(
    x.map((value) => filter.step(value)),
    filterCausal(x, sections),
  );
});

test("a running quantile is that of the latest values, and can start afresh", () => {
  const median = new RunningQuantile(42, 3);
  expect(median.value).toBe(42);
  const after = (value) => {
    median.push(value);
    return median.value;
  };
  expect([9, 9, 1, 2, 7, 8].map(after)).toEqual([9, 9, 9, 2, 2, 7]);
  median.forget();
  expect(after(1)).toBe(1);
});
