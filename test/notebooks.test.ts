import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cellflow } from "./cli/cellflow.js";
import { temporaryFolder } from "./magics/notebook.js";

const FOLDER = join(import.meta.dirname, "../notebooks");

const codeCells = (path) =>
  JSON.parse(readFileSync(path, "utf8")).cells.filter((cell) => cell.cell_type === "code");

/** The text that each cell shows, without what depends on timing: durations, the widths that they set, and progress bars. */
const shownIn = (path) =>
  codeCells(path).map(({ outputs }) =>
    outputs
      .flatMap(({ text, data, ename, evalue }) =>
        [text ?? data?.["text/plain"] ?? `${ename}: ${evalue}`, "\n"].flat(),
      )
      .join("")
      .replace(/(\d+ min )?<?[\d.]+ m?s\b/g, "TIME")
      .replace(/[\s─]+/g, " ")
      .trim(),
  );

test.each(readdirSync(FOLDER).filter((name) => name.endsWith(".ipynb")))(
  "%s runs, and shows what its saved outputs show",
  { timeout: 180_000 },
  async (name) => {
    const output = join(temporaryFolder(), name);
    const { code, stderr } = await cellflow(["run", join(FOLDER, name), "--output", output]);
    expect(code, stderr).toBe(0);
    const failures = (path) =>
      codeCells(path).map(({ outputs }) => outputs.filter((each) => each.output_type === "error").length);
    expect(failures(join(FOLDER, name))).toEqual(failures(output));
    expect(codeCells(join(FOLDER, name)).map((cell) => cell.execution_count)).toEqual(
      codeCells(output).map((cell) => cell.execution_count),
    );
    expect(shownIn(output)).toEqual(shownIn(join(FOLDER, name)));
    expect(readFileSync(join(FOLDER, name), "utf8")).not.toMatch(/[ ("]\/(work|home|root|tmp|Users)\//);
  },
);
