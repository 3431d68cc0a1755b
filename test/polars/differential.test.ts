import { beforeAll, expect, it, vi } from "vitest";
import { runCases, type Outcome } from "./differential/compare.js";
import { HEADER, recorded } from "./differential/record.js";

let outcomes: Outcome[];
const withVerdict = (wanted: Outcome["verdict"]) => outcomes.filter(({ verdict }) => verdict === wanted);

beforeAll(() => {
  vi.spyOn(console, "warn").mockImplementation(() => {});
  outcomes = runCases();
}, 60_000);

it("has a record of these very cases", () => {
  expect(recorded()[0], "Record the answers anew: see differential/record.ts.").toBe(HEADER);
});

it("never differs from Python without a word", () => {
  expect(withVerdict("different")).toEqual([]);
});

it("says what to write wherever it refuses", () => {
  const unhelpful = withVerdict("refused").filter(
    ({ ours }) => !/\b([Ww]rite|Use|Cast) /.test(ours as string),
  );
  expect(unhelpful).toEqual([]);
});

it("gives at least 99% of Python's answers", () => {
  const answered = outcomes.filter(({ python }) => python !== "!error");
  expect(answered.length / outcomes.length).toBeGreaterThan(0.95);
  expect(withVerdict("refused").length / answered.length).toBeLessThan(0.01);
});

it("answers where Python fails only in the ways that are meant", () => {
  // A whole number may stand for a float, since JavaScript has one type for both. And a Series may be compared with null.
  const meant = /\.isIn\(\[3, 0\]\)|\.extendConstant\(1, 2\)|\.eq\(null\) on/;
  expect(withVerdict("beyond").filter(({ label }) => !meant.test(label))).toEqual([]);
});
