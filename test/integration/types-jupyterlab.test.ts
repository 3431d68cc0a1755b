import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { startJupyterLab, type JupyterLab, type LabNotebook } from "./jupyterlab.js";

let jupyter: JupyterLab;
let lab: LabNotebook;
beforeAll(async () => {
  jupyter = await startJupyterLab();
  lab = await jupyter.open([
    '%%cell_to_module marketing\n/** What was spent each week. */\nfunction spend(): pl.Series { return pl.Series("spend", [10, 20]); }',
    "%%cell_to_module report\nfunction doubled(spend: number) { return spend * 2; }",
    'const weeks: number = "six";\nweeks',
    "spend.sum()",
  ]);
  await lab.runAll();
});
afterAll(() => jupyter.stop());

it("shows each type warning in the cell that it is about, after later cells have run", async () => {
  for (const index of [1, 2]) await lab.cell(index).getByText("Type warning").waitFor();
  expect(await lab.outputText(1)).toMatch(
    /In\[2\], line 2: doubled takes spend as number.*\(In\[1\], line 3\)/,
  );
  expect(await lab.outputText(2)).toContain("Type 'string' is not assignable to type 'number'");
  expect(await lab.outputText(3)).toBe("30");
  await lab.screenshot("types-warnings");
});

it.each([
  ["a node's methods", "spend.rollingM", "rollingMean"],
  ["flags", "%graph --", "--upstream"],
])("completes %s on Tab", async (subject, typed, expected) => {
  await lab.type(await lab.append(""), typed);
  const completer = lab.page.locator(".jp-Completer:not(.lm-mod-hidden)");
  // JupyterLab drops an answer that takes over a second, as the first one may on a busy machine.
  await vi.waitFor(
    async () => {
      if (!(await completer.isVisible())) await lab.page.keyboard.press("Tab");
      await completer.getByText(expected, { exact: true }).waitFor({ timeout: 5000 });
    },
    { timeout: 60_000 },
  );
  expect(await completer.locator(".jp-Completer-item").count()).toBeGreaterThan(2);
  await lab.screenshot(`types-completion-of-${subject.split(" ").at(-1)}`);
  await lab.page.keyboard.press("Escape");
});

it("shows a node's type and documentation on Shift+Tab", async () => {
  await lab.type(await lab.append(""), "spend");
  await lab.page.keyboard.press("Shift+Tab");
  const tooltip = lab.page.locator(".jp-Tooltip");
  await tooltip.getByText("What was spent each week.").waitFor();
  expect(await tooltip.innerText()).toMatch(/const spend: .*Series/);
  await lab.screenshot("types-hover");
});
