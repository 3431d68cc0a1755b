import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { updateMaps } from "../../src/index-map/index.js";
import { writeFiles } from "../cli/flows.js";

const MODULE = { "a.ts": "/** Alpha. */\n\nexport const a = () => 1;" };
const MAP = "/**\n * The modules of flows.\n *\n * └── a.ts  Alpha\n */";

/** The index file after an update, which a second update has to leave alone. */
async function indexAfter(files: Record<string, string | Buffer>) {
  const folder = writeFiles(files, join(writeFiles({}), "flows"));
  await updateMaps(folder);
  expect(await updateMaps(folder)).toEqual([]);
  return readFileSync(join(folder, "index.ts"));
}

test("a map lists folders, then files, and the definitions of the larger ones", async () => {
  const index = await indexAfter({
    "index.ts": "/** Marketing. */\nexport * from './alpha.js';\n",
    "Beta.ts": "// One two three four five six seven eight nine ten. More.\nimport './alpha.js';",
    "alpha.ts": `/**\n * Spend, e.g. on ads. Not this.\n */\n
/** Weekly spend. */\n@tag({ a: "b" })\nfunction spend() {\n}\nfunction _helper() {}\nconst hidden = 1;
export const RATE = 2;\nexport interface Row {}`,
    "bare.js": "export function x() {}\nexport function y() {}",
    "zoo/index.ts": "#!/usr/bin/env node\n/** Animals. */\n\nrun();",
    "zoo/deep/cat.ts": "",
    "alpha.js": "compiled(",
    "alpha.test.ts": "",
    "empty/notes.txt": "",
    "node_modules/p/index.js": "",
  });
  expect(index.toString()).toBe(`/**
 * Marketing.
 *
 * ├── zoo/ [2:6]  Animals
 * ├── alpha.ts  Spend, e.g. on ads
 * │   ├── spend [6:8]  Weekly spend
 * │   ├── RATE [11:11]
 * │   └── Row [12:12]
 * ├── bare.js  Defines x, y
 * └── Beta.ts  One two three four five six seven eight nine…
 */
export * from './alpha.js';
`);
});

test.each([
  [
    "a function's own doc comment",
    "/** Runs. */\nexport function run() {}",
    `${MAP}\n\n/** Runs. */\nexport function run() {}`,
  ],
  ["a licence", "/** @license MIT */\nrun();", `/** @license MIT */\n${MAP}\n\nrun();`],
  ["a shebang", "#!/usr/bin/env node\nrun();", `#!/usr/bin/env node\n${MAP}\n\nrun();`],
  ["Windows line ends and a mark", "\uFEFFrun();\r\n", `\uFEFF${MAP}\n\nrun();\n`.replaceAll("\n", "\r\n")],
  [
    "prose and tags around an old tree",
    "/**\n * Mine.\n *\n * More.\n * └── old.ts\n *\n * @packageDocumentation\n */ run();",
    "/**\n * Mine.\n *\n * More.\n *\n * └── a.ts  Alpha\n *\n * @packageDocumentation\n */ run();",
  ],
])("%s in the index stays", async (_, before, after) => {
  expect((await indexAfter({ ...MODULE, "index.ts": before })).toString()).toBe(after);
});

test("an index in UTF-16 stays so", async () => {
  const index = await indexAfter({ ...MODULE, "index.ts": Buffer.from("\uFEFFrun();", "utf16le") });
  expect(index.toString("utf16le")).toBe(`\uFEFF${MAP}\n\nrun();`);
});

test("a description cannot end the comment", async () => {
  const index = await indexAfter({ "a.ts": "// Reads **/*.csv\n\nexport {};" });
  expect(index.toString()).toContain("a.ts  Reads **\\/*.csv\n */");
});

test("if one module does not parse, no map is written", async () => {
  const folder = writeFiles({ "inner/a.ts": "", "z.ts": "function (" });
  await expect(updateMaps(folder)).rejects.toMatchObject({
    location: { file: join(folder, "z.ts"), line: 1 },
  });
  expect(existsSync(join(folder, "inner/index.ts"))).toBe(false);
});
