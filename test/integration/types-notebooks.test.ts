// Right code gets no warning. Every notebook that we ship is run in a copy of its folder, and its warnings are collected.
import { cpSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { hasTag, readNotebook, textOf } from "../../cli/notebook/ipynb.js";
import { temporaryFolder } from "../kernel/session.js";
import { startTypedSession } from "../kernel/types/session.js";
import { ROOT } from "./tools.js";

const NOTEBOOKS = join(ROOT, "notebooks");

it.each(readdirSync(NOTEBOOKS).filter((name) => name.endsWith(".ipynb")))(
  "%s has no type warning",
  async (name) => {
    const root = temporaryFolder();
    const cwd = join(root, "notebooks");
    cpSync(NOTEBOOKS, cwd, { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"), "junction");
    const session = await startTypedSession({ cwd });
    onTestFinished(async () => {
      await session.stop();
      rmSync(root, { recursive: true });
    });
    const cells = readNotebook(join(cwd, name)).cells.filter(
      (cell) => cell.cell_type === "code" && !hasTag(cell, "skip-execution"),
    );
    for (const cell of cells) {
      const { error } = await session.run(textOf(cell.source));
      if (!hasTag(cell, "raises-exception")) expect(error).toBeUndefined();
    }
    const canary = 'const canary: number = "checked"';
    expect(await session.warnings(canary)).toEqual([
      { code: canary, text: expect.stringContaining("not assignable") },
    ]);
  },
);
