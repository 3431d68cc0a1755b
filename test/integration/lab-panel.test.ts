// The extension's side panel and colours, with screenshots in both themes.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { LabNotebook } from "./jupyterlab.js";
import { expectStates, PLUS, soon, TWICE, useJupyterLab } from "./lab-fixture.js";

const { open, openAndRun, directory } = useJupyterLab();

const SHOP = `%%cell_to_module shop
function price() { return 10; }
function units() { return 3; }
@tag({ owner: "sales" })
function revenue(price: number, units: number) { return price * units; }
function profit(revenue: number, costs: number) { return revenue - costs; }`;

async function openPanel({ page }: LabNotebook) {
  await page.getByRole("button", { name: "Graph", exact: true }).click();
  const panel = page.locator("#cellflow-panel");
  return { panel, node: (name: string) => panel.locator(`[data-name="${name}"]`) };
}

test("the panel follows the flow, shows a node's value, leads to its cells and comes back after a reload", async () => {
  const notebook = await openAndRun([SHOP, PLUS, TWICE, "%show revenue", "1 + 1"], {
    width: 1280,
    height: 800,
  });
  const { panel, node } = await openPanel(notebook);
  const stateOf = (name: string) => node(name).getAttribute("data-state");
  const value = () => panel.locator(".cellflow-value").innerText();
  expect(await Promise.all(["revenue", "profit", "costs"].map(stateOf))).toEqual([
    "fresh",
    "pending",
    "input",
  ]);

  await node("price").click();
  await soon(value).toBe("30");
  await panel.getByRole("button", { name: "twice" }).click();
  await soon(() => notebook.cell(2).getAttribute("class")).toContain("jp-mod-active");
  await panel.getByRole("button", { name: "shop" }).click();
  await soon(() => notebook.cell(0).getAttribute("class")).toContain("jp-mod-active");

  await notebook.drag(2, 1);
  await soon(() => stateOf("price")).toBe("stale");
  await panel.getByRole("button", { name: "Compute it" }).click();
  await soon(value).toBe("25");

  await notebook.edit(4, 'throw new Error("No such week")');
  await notebook.run(4);
  await notebook.append("price");
  await notebook.type(2, "0");
  await expectStates(notebook, "fresh fresh edited stale failed unrun");
  for (const theme of ["Dark", "Light"] as const) {
    await notebook.setTheme(theme);
    await notebook.cell(3).locator(".cellflow-mark").hover();
    await notebook.screenshot(`lab-${theme.toLowerCase()}`);
    await notebook.page.mouse.move(0, 0);
  }

  await notebook.command("docmanager:save");
  await notebook.reload();
  await soon(() => stateOf("price")).toBe("fresh");
  await notebook.restart();
  await soon(() => panel.innerText()).toContain("No nodes yet");
  await notebook.run(0);
  await soon(() => stateOf("price")).toBe("pending");
});

test("search finds a node among 1,000, the view pans and zooms, and a run shows its progress", async () => {
  const needs = (index: number) => (index < 20 ? "" : `n${index >> 1}, n${index - 19 - (index % 2)}`);
  const functions = Array.from({ length: 999 }, (_, index) => {
    const names = [...new Set(needs(index).split(", "))].join(", ");
    return `function n${index}(${names}) { return ${index}; }`;
  });
  const slow = `async function slow(n998) {
    while (!require("node:fs").existsSync("go")) await new Promise((go) => setTimeout(go, 20));
  }`;
  const notebook = await open([`%%module\n${slow}\n${functions.join(" ")}`, "%show slow"]);
  await notebook.run(0);
  const { panel, node } = await openPanel(notebook);
  await soon(() => panel.locator(".cellflow-node").count()).toBe(1000);
  await notebook.screenshot("lab-large-whole");

  await panel.getByRole("searchbox").fill("n77");
  await notebook.page.keyboard.press("ArrowDown");
  await notebook.page.keyboard.press("Enter");
  expect(await panel.locator("h3 code").innerText()).toBe("n770");
  await soon(() => panel.locator(".cellflow-node").count()).toBe(13);
  expect(await node("n385").count()).toBe(1);
  const boxOf = async () => (await node("n770").locator("rect").boundingBox())!;
  const found = await boxOf();
  expect(found.height).toBeGreaterThan(15);

  const { mouse } = notebook.page;
  await mouse.move(found.x + 10, found.y + 10);
  await mouse.down();
  await mouse.move(found.x + 40, found.y + 10, { steps: 3 });
  await mouse.up();
  expect((await boxOf()).x).toBeCloseTo(found.x + 30, 0);
  await mouse.wheel(0, 200);
  await soon(async () => (await boxOf()).height).toBeLessThan(found.height * 0.8);
  await panel.getByRole("button", { name: "Fit the graph to the panel" }).click();

  await notebook.updateButton.click();
  await soon(() => panel.getByRole("status").innerText()).toMatch(/^\d+ of \d+ done, running slow$/);
  await notebook.screenshot("lab-large-running");
  writeFileSync(join(directory(), "go"), "");
  await soon(() => panel.getByRole("status").innerText()).toMatch(/^1,000 nodes: .*fresh/);
});

test("magics are coloured, and a function has the same colours with and without a modifier", async () => {
  const plain = "function total(price: number) { return price * 2; }";
  const notebook = await open([
    plain,
    `%%module --display\n@tag({ a: "b" })\n${plain}`,
    "`\n%text\n`\n%show price",
  ]);
  const coloursOf = (index: number) =>
    notebook
      .cell(index)
      .locator(".cm-line")
      .last()
      .evaluate((line) => line.innerHTML);
  await soon(() => notebook.page.locator(".cellflow-magic").allInnerTexts()).toEqual(["%%module", "%show"]);
  expect(await notebook.page.locator(".cellflow-modifier").allInnerTexts()).toEqual(["@tag"]);
  expect(await coloursOf(0)).toContain("<span");
  expect(await coloursOf(1)).toBe(await coloursOf(0));
});
