// Runs the `console` blocks of docs/cli.md. Each command has to succeed, and to print what the page shows under it.
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { blocksOf, ROOT } from "../docs/blocks.js";
import { cellflow } from "./cellflow.js";
import { commitAll, writeFiles } from "./flows.js";

test("the commands on the page about the command line do what it says", { timeout: 120_000 }, async () => {
  const blocks = blocksOf("docs/cli.md");
  const files = blocks.filter(({ note }) => note.startsWith("file="));
  const cwd = writeFiles(Object.fromEntries(files.map(({ note, code }) => [note.slice(5), code])));
  commitAll(cwd);
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/cellflow"), "junction");

  const examples = blocks.flatMap(({ language, code }) =>
    language === "console" ? code.split(/^\$ /m).slice(1) : [],
  );
  for (const example of examples) {
    const [line, ...lines] = example.split("\n");
    const [program, ...args] = line.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', ""));
    const shown = lines.join("\n");
    if (program === "cat") expect(readFileSync(join(cwd, args[0]), "utf8")).toContain(shown);
    else
      expect(await cellflow(args, { cwd }), line).toMatchObject({ code: 0, ...(shown && { stdout: shown }) });
  }
  expect(JSON.parse(readFileSync(join(cwd, "result.json"), "utf8"))).toEqual({ gross: 50, net: 45 });
});
