// What a person sees of tables, charts, graphs and diffs. The screenshots go to test-results/.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Locator } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { cellflow, writeTestNotebook } from "../cli/cellflow.js";
import { type JupyterLab, type LabNotebook, startJupyterLab } from "./jupyterlab.js";
import { launchBrowser, ROOT, screenshotPath } from "./tools.js";

const PENGUINS = JSON.stringify(join(ROOT, "node_modules/vega-datasets/data/penguins.json"));
const MARKUP = "<b id=injected>$5 to $9</b>";
const CELLS = [
  `%%cell_to_module birds --config unit=kg
async function penguins(): Promise<pl.DataFrame> { return read.json(${PENGUINS}); }
/** ${MARKUP} */
@config.when({ unit: "kg" })
@checkOutput({ range: [2, 7] })
function mass__kg(penguins: pl.DataFrame): pl.Series {
  return penguins.getColumn("Body Mass (g)").cast(pl.Float64).div(1000);
}
function heaviest(mass: pl.Series, margin = 0): number { return mass.max() + margin; }`,
  "heaviest",
  '%%mutate penguins as sexed\nit.dropNulls("Sex").withColumns(pl.col("Beak Depth (mm)").round(0))',
  "%show penguins",
  '%%vegalite penguins\n{ mark: "bar", encoding: { y: "Species", x: { aggregate: "count" }, color: "Island" } }',
  "%graph",
  "%diff penguins",
  `pl.DataFrame({ ${JSON.stringify(MARKUP)}: [${JSON.stringify(MARKUP)}] })`,
];
const [TABLE, CHART, GRAPH, DIFF, TEXT] = [3, 4, 5, 6, 7];
const WINDOW = { width: 1150, height: 2300 };

let server: JupyterLab;
let saved: string;
let exported: string;

beforeAll(async () => {
  server = await startJupyterLab();
  const source = join(server.directory, "source.ipynb");
  [saved, exported] = [join(server.directory, "..", "saved.ipynb"), join(server.directory, "page.html")];
  writeTestNotebook(source, CELLS);
  const { code, stderr } = await cellflow(["run", source, "--output", saved, "--html", exported]);
  expect(code, stderr).toBe(0);
});
afterAll(() => server?.stop());

/** From 0 for black to 255 for white. */
async function brightness(element: Locator, property: string): Promise<number> {
  const color = await element.evaluate(
    (node, name) => getComputedStyle(node).getPropertyValue(name),
    property,
  );
  const [red, green, blue] = color.match(/[\d.]+/g)!.map(Number);
  return (red! + green! + blue!) / 3;
}

const isLoaded = (image: Locator) => image.evaluate((node: HTMLImageElement) => node.naturalWidth > 100);

async function expectReadable(table: Locator, graph: Locator, theme: string): Promise<void> {
  const inks = [
    await brightness(table.locator("tbody td").first(), "color"),
    await brightness(graph.locator(".box text").first(), "fill"),
  ];
  for (const ink of inks) expect(theme.toLowerCase() === "dark" ? 255 - ink : ink).toBeLessThan(80);
}

describe("in JupyterLab", () => {
  let lab: LabNotebook;
  beforeAll(async () => {
    lab = await server.open(CELLS, WINDOW);
    await lab.runAll();
  });

  it("a table has its types, summaries and aligned numbers", async () => {
    const table = lab.outputs(TABLE).locator("table");
    expect(await lab.outputText(TABLE)).toContain("334 rows × 7 columns");
    expect(await table.locator("thead svg:visible").count()).toBe(7);
    const cells = table.locator("tbody tr:first-child td");
    const alignments = await cells.evaluateAll((nodes) =>
      nodes.map((node) => getComputedStyle(node).textAlign),
    );
    expect(alignments).toEqual(["left", "left", "right", "right", "right", "right", "left"]);
  });

  it("a chart is drawn by the page's own Vega, and answers the mouse", async () => {
    const drawn = lab.outputs(CHART).locator(".vega-embed .marks");
    await drawn.hover({ position: { x: 130, y: 15 } });
    await expect.poll(() => lab.page.locator("#vg-tooltip-element").innerText()).toMatch(/Species:\s+Adelie/);
    await lab.page.mouse.move(0, 0);
  });

  it("a graph is drawn once, with its states and hover text, and its names fit their boxes", async () => {
    const graph = lab.outputs(GRAPH);
    expect([await graph.locator("svg:visible").count(), await graph.locator("img:visible").count()]).toEqual([
      1, 0,
    ]);
    for (const kind of ["mutation", "check", "config", "input", "fresh", "stale"]) {
      expect(await graph.locator(`.box.${kind}`).count(), kind).toBeGreaterThan(0);
    }
    expect((await graph.locator("title").allTextContents()).join()).toContain(MARKUP);
    const overflows = await graph.locator(".box").evaluateAll((boxes) =>
      boxes.filter((box) => {
        const widthOf = (node: Element | null) => node!.getBoundingClientRect().width;
        return [...box.querySelectorAll("text")].some(
          (text) => widthOf(text) > widthOf(box.querySelector("rect, path")),
        );
      }),
    );
    expect(overflows).toEqual([]);
  });

  it("a diff marks the new values", async () => {
    expect(await lab.outputText(DIFF)).toContain("344 → 334 rows · 10 removed");
    expect(
      await lab.outputs(DIFF).locator("tr", { hasText: "18.7 →" }).locator("ins").allInnerTexts(),
    ).toEqual(["19"]);
  });

  it("users' text becomes neither markup nor a formula", async () => {
    expect(await lab.outputs(TEXT).locator("td").innerText()).toBe(MARKUP);
    expect(await lab.page.locator("#injected, mjx-container").count()).toBe(0);
  });

  it.each(["Dark", "Light"] as const)("outputs take the colours of the %s theme", async (theme) => {
    await lab.command("apputils:change-theme", { theme: `JupyterLab ${theme}` });
    await lab.page.locator(`body[data-jp-theme-name="JupyterLab ${theme}"]`).waitFor({ state: "attached" });
    await lab.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
    await lab.run(CHART);
    await lab.outputs(CHART).locator(".vega-embed .marks").waitFor();
    await expectReadable(lab.outputs(TABLE), lab.outputs(GRAPH), theme);
    await lab.screenshot(`outputs-lab-${theme.toLowerCase()}`);
  });
});

it("a notebook that is not trusted yet still shows its tables, charts and graphs", async () => {
  const lab = await server.open(saved, WINDOW);
  await expect.poll(() => isLoaded(lab.outputs(CHART).locator("img:visible"))).toBe(true);
  expect(await lab.outputs(TABLE).locator("style").count()).toBe(0);
  expect(await lab.outputText(TABLE)).toContain("Torgersen");
  expect(await isLoaded(lab.outputs(GRAPH).locator("img:visible"))).toBe(true);
  expect(await lab.outputText(GRAPH)).toBe("");
  await lab.screenshot("outputs-lab-untrusted");
});

it("an exported page shows them in light and dark", async () => {
  const browser = await launchBrowser();
  try {
    for (const colorScheme of ["light", "dark"] as const) {
      const page = await browser.newPage({ colorScheme, viewport: { width: 1100, height: 800 } });
      await page.goto(pathToFileURL(exported).href);
      const section = (index: number) => page.locator("section").nth(index);
      await expectReadable(section(TABLE), section(GRAPH), colorScheme);
      expect(await section(GRAPH).locator("svg").isVisible()).toBe(true);
      expect(await isLoaded(section(CHART).locator("img"))).toBe(true);
      await page.screenshot({ path: screenshotPath(`outputs-html-${colorScheme}`), fullPage: true });
    }
  } finally {
    await browser.close();
  }
});
