import { expect, it } from "vitest";
import {
  codeBundle,
  formatDuration,
  listBundle,
  noteBundle,
  progressBundle,
  stacked,
  titled,
} from "../../src/render/report.js";
import { elementsOf, HOSTILE } from "./markup.js";

it("aligns a list's numbers and durations to the right", () => {
  const rows = [
    ["a", { text: "fresh", tone: "good" as const }, "3 ms"],
    ["bb", undefined, "1.2 s"],
  ];
  expect(listBundle({ title: "Nodes", columns: ["node", "state", "time"], rows })["text/plain"]).toBe(
    ["Nodes", "node  state   time", "────  ─────  ─────", "a     fresh   3 ms", "bb           1.2 s"].join(
      "\n",
    ),
  );
});

it("says how many rows of a long list it left out", () => {
  const rows = Array.from({ length: 5000 }, (_, row) => [row]);
  expect(listBundle({ columns: ["n"], rows })["text/plain"]).toMatch(/499\nand 4,500 more rows$/);
});

it("draws progress", () => {
  expect(progressBundle({ done: 1, total: 4, label: "a" })["text/plain"]).toBe("█████░░░░░░░░░░░░░░░ 1/4 a");
  expect(progressBundle({ done: 0, total: 0 })["text/html"]).toContain("width:100.0%");
});

it("writes durations in a unit that suits them", () => {
  expect([0.2, 12.4, 999.7, 119_700].map(formatDuration)).toEqual(["<1 ms", "12 ms", "1.0 s", "2 min 0 s"]);
});

it("puts a title beside a short value, above a long one, and inside a chart", () => {
  expect(titled("total", { "text/plain": "42" })["text/plain"]).toBe("total: 42");
  expect(titled("total", { "text/plain": "a\nb" })["text/plain"]).toBe("total\na\nb");
  const type = "application/vnd.vegalite.v5+json";
  expect(titled("total", { [type]: { mark: "bar" }, "text/plain": "Chart" })).toEqual({
    [type]: { title: "total", mark: "bar" },
    "text/plain": "total\nChart",
  });
});

it("stacks outputs with one style sheet between them", () => {
  const list = listBundle({ columns: ["a"], rows: [["b"]] });
  const html = stacked([list, list, { "image/svg+xml": "<svg/>" }])["text/html"] as string;
  expect([/<style/g, /<table/g, /<img/g].map((tag) => html.match(tag)!.length)).toEqual([1, 2, 1]);
});

it.each([
  ["a note", noteBundle(HOSTILE)],
  ["a warning", noteBundle(HOSTILE, "warning")],
  ["a list", listBundle({ title: HOSTILE, columns: [HOSTILE], rows: [[HOSTILE]], caption: HOSTILE })],
  ["code", codeBundle(HOSTILE)],
  ["progress", progressBundle({ done: 1, total: 2, label: HOSTILE })],
  ["a title", titled(HOSTILE, { "text/plain": HOSTILE })],
])("keeps users' text as text in %s", (_, bundle) => {
  expect(elementsOf(bundle["text/html"])).not.toContain("img");
  expect(bundle["text/html"]).toContain("&lt;img src=x");
});
