// Records what a release stores and prints, for every later one to open:
//   node test/compatibility/record.mjs BUILT_RELEASE test/compatibility/releases/VERSION
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setUpProject, use } from "./project.mjs";

const USES = ["cache", "checkpoints", "importedCheckpoints", "notebookCache", "exports", "commands", "names"];
const STORED = ["cache", "runs", "notebook-cache", "exported"];

const [root, target] = process.argv.slice(2).map((path) => resolve(path));
const folder = mkdtempSync(join(tmpdir(), "cellflow-"));
setUpProject(folder, root);
const outcomes = {};
for (const name of USES) outcomes[name] = await use(folder, name, "--record");
for (const name of STORED) cpSync(join(folder, name), join(target, name), { recursive: true });
writeFileSync(join(target, "outcomes.json"), `${JSON.stringify(outcomes, null, 2)}\n`);
rmSync(folder, { recursive: true });
