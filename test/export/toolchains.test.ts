// Exports many flows into one project, so that each tool has to start only once.
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { inDirectory, playNotebook } from "../../cli/flows/play-notebook.js";
import { exportFlow } from "../../magics/export/index.js";
import { temporaryFolder } from "../kernel/session.js";
import { histories, NODES } from "../magics/histories/actions.js";
import { Refused } from "../magics/histories/model.js";
import { play } from "../magics/histories/play.js";
import { TestNotebook } from "../magics/notebook.js";
import { FLOWS } from "./flows.js";
import { Project, ROOT } from "./project.js";
import { outcomesOf, plain } from "./values.mjs";

// HISTORIES=300 SEED=7 npx vitest run test/export/toolchains.test.ts
const numRuns = Number(process.env.HISTORIES ?? 18);
const seed = Number(process.env.SEED ?? 1);
const FORMS = [
  { path: "flow.ts" },
  { path: "folder/", entry: "folder/index.ts" },
  { path: "frozen/", entry: "frozen/index.ts", freeze: true },
  { path: "frozen.ts", freeze: true },
];

let project;
/** For each exported entry file, the outcomes of its nodes. A word after the file is another `mode` for its config. */
const expected = {};

async function add(session, folder, outcomes, forms) {
  for (const { path, entry = path, freeze } of forms) {
    await exportFlow(session, `${join(project.directory, folder)}/${path}`, { freeze });
    expected[`${folder}/${entry}`] = outcomes;
  }
}

/** A node may lack an input that the notebook gives in one call only. It has to lack it in the export too. */
async function outcomesIn({ flow, evaluator }) {
  const repeatable = [...flow.graph.nodes.values()].filter(
    ({ madeFrom }) => !/Math\.random/.test(madeFrom[0]),
  );
  const outcomes = await outcomesOf(
    evaluator.scope.provided.get("flow")(),
    repeatable.map(({ name }) => name),
  );
  const failures = Object.values(outcomes).flatMap(({ fails }) => fails ?? []);
  expect(failures.join()).toMatch(/^(Missing)?$/);
  return outcomes;
}

function notebookIn(folder, files = {}) {
  for (const [name, text] of Object.entries({ ".keep": "", ...files }))
    project.write(`${folder}/${name}`, text);
  return new TestNotebook(join(project.directory, folder));
}

async function addHardFlows() {
  for (const [name, { cells, files }] of Object.entries(FLOWS)) {
    const notebook = notebookIn(name, files);
    await notebook.runAll(...cells);
    const forms = name === "mutations" ? FORMS : FORMS.slice(0, 2);
    await add(notebook.session, name, await outcomesIn(notebook.session), forms);
  }
}

async function addShippedNotebooks() {
  const folder = join(ROOT, "notebooks");
  for (const name of readdirSync(folder).filter((each) => each.endsWith(".ipynb"))) {
    const session = await playNotebook(join(folder, name));
    const outcomes = await inDirectory(folder, () => outcomesIn(session));
    await inDirectory(folder, () => add(session, name, outcomes, FORMS.slice(0, 1)));
  }
}

/** An export keeps a module's state from node to node, where the notebook and its model do not. */
const withoutState = (history) =>
  JSON.parse(JSON.stringify(history).replace(/"(reversing|throughAlias|counting)"/g, '"constant"'));

/** Their values come from the model of the rules, and not from the notebook. */
async function addRandomFlows() {
  for (const [index, sample] of fc.sample(histories, { numRuns, seed }).entries()) {
    const history = withoutState(sample);
    const notebook = notebookIn(`random${index}`);
    const model = await play(history, notebook);
    if (model.live.length === 0) continue;
    await notebook.run("function ran(_: string): void {}");
    const form = FORMS[index % FORMS.length];
    await add(notebook.session, `random${index}`, outcomesInModel(model), [form]);
    for (const mode of ["x", "y"]) {
      try {
        model.apply({ type: "set", as: "config", key: "mode", value: mode });
      } catch (error) {
        // That variant makes a cycle.
        if (error instanceof Refused) continue;
        throw error;
      }
      expected[`random${index}/${form.entry ?? form.path} ${mode}`] = outcomesInModel(model);
    }
  }
}

function outcomesInModel(model) {
  const outcomes = NODES.filter((name) => model.has(name)).map((name) => {
    const { value, failure } = model.evaluate(name);
    return [name, failure ? { fails: failure === "thrown" ? "on purpose" : "Missing" } : plain(value)];
  });
  return Object.fromEntries(outcomes);
}

function addStoredExports() {
  cpSync(join(import.meta.dirname, "format-1"), join(project.directory, "format-1"), { recursive: true });
  for (const entry of ["format-1/flow.ts", "format-1/folder/index.ts"])
    expected[entry] = { cost: plain(12), bill: plain(15) };
}

function writeMain(wanted) {
  const main = [
    'import { Builder } from "cellflow";',
    'import { outcomesOfExport } from "./values.mjs";',
    "export const results: Record<string, unknown> = {};",
    ...wanted.map(([key, outcomes], at) => {
      const [entry, mode] = key.split(" ");
      const rest = JSON.stringify([Object.keys(outcomes), { mode }]);
      return `import * as flow${at} from "./${entry.replace(/ts$/, "js")}";
          results["${key}"] = await outcomesOfExport(Builder, flow${at}, ...${rest}).catch(String);`;
    }),
  ];
  project.write("main.ts", main.join("\n"));
}

beforeAll(
  async () => {
    project = new Project(temporaryFolder());
    await addHardFlows();
    await addShippedNotebooks();
    await addRandomFlows();
    addStoredExports();
    project.write("values.mjs", readFileSync(join(import.meta.dirname, "values.mjs")));
    project.write("values.d.mts", "export function outcomesOfExport(...args: unknown[]): Promise<unknown>;");
  },
  300_000 + numRuns * 3000,
);

afterAll(() => rmSync(project.directory, { recursive: true, force: true }));

test.each([
  ["pass tsc --strict, and give the notebook's values under plain Node", "tsc"],
  ["give the notebook's values under tsx", "tsx"],
  ["give the notebook's values under vitest", "vitest"],
  ["give the notebook's values when esbuild has minified them", "minified"],
])("exports %s", { timeout: 180_000 }, async (_, way) => {
  // The shipped notebooks take seconds to compute, so one way has to do for them.
  const wanted = Object.entries(expected).filter(([key]) => way === "tsc" || !key.includes(".ipynb"));
  writeMain(wanted);
  const results = await project.results(way);
  for (const [key, outcomes] of wanted) expect.soft(results[key], key).toEqual(outcomes);
});
