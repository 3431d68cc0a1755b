import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { TestNotebook } from "./notebook.js";

async function shop() {
  const notebook = new TestNotebook();
  await notebook.runAll(
    `%%cell_to_module shop
function price(): pl.Series { ran("price"); return pl.Series([2, 3]); }
function sold(): number[] { return [10, 20]; }
function rows(sold: number[]) { return sold.map((n, day) => ({ day, n })); }`,
    "%%cell_to_module totals\nfunction total(price: pl.Series): number { return price.sum(); }",
  );
  return notebook;
}

describe("%graph", () => {
  it("shows each node's state, and computes nothing", async () => {
    const notebook = await shop();
    await notebook.runAll("total", "%%mutate price as double\nit.mul(2)");
    notebook.ran();
    expect(await notebook.text("%graph --upstream total")).toMatch(
      /price\.raw \(step, fresh\).*total ← price \(stale\)/s,
    );
    expect(notebook.ran()).toEqual([]);
  });

  it.each([
    ["%graph sold", "shop:\n  sold\n  rows ← sold"],
    ["%graph --downstream total", "totals:\n  total"],
    ["%graph --path price total", "shop:\n  price\ntotals:\n  total ← price"],
    ["%graph --module totals", "totals:\n  total ← price\nshop:\n  price"],
    ["%graph --execution rows --collapse", "shop:\n  sold\n  rows ← sold"],
  ])("%s draws that part", async (magic, expected) => {
    expect(await (await shop()).text(magic)).toBe(expected);
  });

  it("writes a file in the notebook's folder, and none if it cannot tell the format", async () => {
    const notebook = await shop();
    expect(await notebook.text('%graph -o "my flow.mmd"')).toContain("wrote my flow.mmd");
    expect(readFileSync(join(notebook.directory, "my flow.mmd"), "utf8")).toMatch(/^flowchart/);
    expect(await notebook.error("%graph -o flow.png")).toContain(".svg, .dot or .mmd");
    expect(readdirSync(notebook.directory)).toEqual(["my flow.mmd"]);
  });

  it("suggests the node that was meant", async () => {
    expect(await (await shop()).error("%graph --upstream totl")).toContain('Did you mean "total"');
  });
});

describe("%%vegalite", () => {
  const rowsDrawn = (notebook: TestNotebook) =>
    notebook.outputs.at(-1).bundle["application/vnd.vegalite.v5+json"].data.values;

  it("takes JSON, or an expression with the notebook's variables", async () => {
    const notebook = await shop();
    await notebook.run('%%vegalite rows\n{"mark": "bar", "encoding": {"x": {"field": "n"}}}');
    expect(rowsDrawn(notebook)).toEqual([{ n: 10 }, { n: 20 }]);
    await notebook.runAll('const x = "day"', '%%vegalite rows\n{ mark: "bar", encoding: { x } }; // days');
    expect(rowsDrawn(notebook)).toEqual([{ day: 0 }, { day: 1 }]);
  });

  it("names the fields after their nodes", async () => {
    const notebook = await shop();
    await notebook.run('%%vegalite price sold\n{ mark: "point", encoding: { x: "price", y: "sold" } }');
    expect(rowsDrawn(notebook)).toEqual([
      { price: 2, sold: 10 },
      { price: 3, sold: 20 },
    ]);
  });

  it("picks a chart for an empty cell, and keeps to a row limit", async () => {
    expect(await (await shop()).text("%%vegalite price --max_rows 1")).toContain("A sample of 1 of 2 rows");
  });

  it("points at the line of a mistake in the spec", async () => {
    expect(await (await shop()).error("%%vegalite rows\n{\n  mark: bar,\n}")).toMatch(
      /bar is not defined.*(line |:)3/s,
    );
  });
});
