// Right code gets no warning. Every notebook that we ship is run in a copy of its folder, and its warnings are collected.
import { cpSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { hasTag, readNotebook, textOf } from "../../cli/notebook/ipynb.js";
import { temporaryFolder } from "../kernel/session.js";
import { startTypedSession } from "../kernel/types/session.js";
import { ROOT } from "./tools.js";

const NOTEBOOKS = join(ROOT, "notebooks");
const names = readdirSync(NOTEBOOKS).filter((name) => name.endsWith(".ipynb"));

it.each([...names.map((name) => [name, "without"]), ["tour.ipynb", "with"]])(
  "%s has no type warning %s a node_modules",
  async (name, having) => {
    const root = temporaryFolder();
    const cwd = join(root, "notebooks");
    cpSync(NOTEBOOKS, cwd, { recursive: true });
    symlinkSync(join(ROOT, "node_modules/vega-datasets"), join(root, "datasets"), "junction");
    if (having === "with") symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"), "junction");
    const session = await startTypedSession({ cwd });
    onTestFinished(async () => {
      await session.stop();
      rmSync(root, { recursive: true });
    });
    const cells = readNotebook(join(cwd, name)).cells.filter(
      (cell) => cell.cell_type === "code" && !hasTag(cell, "skip-execution"),
    );
    for (const cell of cells) {
      const code = textOf(cell.source).replaceAll("node_modules/vega-datasets", "datasets");
      const { error } = await session.run(code);
      if (!hasTag(cell, "raises-exception")) expect(error, code).toBeUndefined();
    }
    const canary = 'const canary: number = "checked"';
    expect(await session.warnings(canary)).toEqual([
      { code: canary, text: expect.stringContaining("not assignable") },
    ]);
  },
);
