import { afterAll, beforeAll, expect, it } from "vitest";
import { startJupyterLab } from "./jupyterlab.js";

let lab;
beforeAll(async () => (lab = await startJupyterLab()));
afterAll(() => lab.stop());

it("stops at a breakpoint in a mutation, shows its argument, and goes on", async () => {
  const notebook = await lab.open([
    "%%cell_to_module shop\nfunction price() { return 42; }",
    "%%mutate price as half\nconst halved = it / 2;\nhalved",
    "price",
  ]);
  const { page } = notebook;
  await notebook.runAll();
  await page.locator(".jp-DebuggerBugButton").click();
  const gutter = notebook.cell(1).locator(".cm-gutter.cm-breakpoint-gutter");
  const line = await notebook.cell(1).locator(".cm-line").nth(1).boundingBox();
  await gutter.waitFor();
  await page.mouse.click((await gutter.boundingBox()).x + 5, line.y + line.height / 2);
  await page.locator(".jp-DebuggerBreakpoint").waitFor({ state: "attached" });

  await notebook.select(2);
  const running = notebook.command("notebook:run-cell");
  const variables = page.locator(".jp-DebuggerVariables-body:visible");
  await expect.poll(() => variables.innerText(), { timeout: 30_000 }).toMatch(/it\s*:?\s*42/);
  expect(await page.locator(".jp-DebuggerCallstack-body").innerText()).toContain("half");
  await notebook.screenshot("debugger");
  await notebook.command("debugger:continue");
  await running;
  expect(await notebook.outputText(2)).toBe("21");
});
