// Python's answers. `npx tsx test/polars/differential/record.ts PYTHON` records them anew.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { CASES } from "./cases.js";
import { TABLES } from "./tables.js";

const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const questions = JSON.stringify({
  tables: TABLES,
  cases: CASES.map(({ python, tables }) => ({ python, tables })),
});

/** The first line of the record, which ties it to the cases. */
export const HEADER = JSON.stringify(createHash("sha256").update(questions).digest("hex").slice(0, 16));

export const recorded = (): string[] => readFileSync(beside("answers.jsonl"), "utf8").trim().split(/\r?\n/);

export function askPython(python: string): string[] {
  const answers = execFileSync(python, [beside("record.py")], {
    input: questions,
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  return [HEADER, ...answers.trim().split(/\r?\n/)];
}

if (process.argv[1] === beside("record.ts"))
  writeFileSync(beside("answers.jsonl"), `${askPython(process.argv[2] ?? "python3").join("\n")}\n`);
