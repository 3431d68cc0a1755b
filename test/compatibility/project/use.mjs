// Uses the cellflow that is installed beside it in one way, and prints the outcome as JSON.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import * as cellflow from "cellflow";

const { Builder, loadModule } = cellflow;
const DIST = "./node_modules/cellflow/dist";
const CACHED =
  `by_helper by_class by_import by_library tax piped checked injected pair dozen by_series by_frame
  all_lines`.split(/\s+/);
const WITH_CLOSURES = ["by_closure", "by_closure_and_library", "by_closure_and_class"];
const inputs = { scale: 10 };

const builderOf = async (path) =>
  new Builder().withModules(await loadModule(path)).withConfig({ region: "EU" });

const command = (line) =>
  spawnSync(process.execPath, [`${DIST}/cli/main.js`, ...line.split(" ")], { encoding: "utf8" });

function writeNotebook(path, ...sources) {
  const cell = { cell_type: "code", metadata: {}, execution_count: null, outputs: [] };
  const cells = sources.map((source, index) => ({ ...cell, id: `cell-${index}`, source }));
  const kernelspec = { name: "cellflow", display_name: "cellflow", language: "typescript" };
  writeFileSync(path, JSON.stringify({ cells, metadata: { kernelspec }, nbformat: 4, nbformat_minor: 5 }));
}

const CELLS = [
  "%inputs scale=10\nconst offset = 5;",
  `%%cell_to_module base
const _draw = () => Math.random();
function drawn(scale: number): number { return _draw() * scale + offset; }
@extractColumns("units")
function sales(drawn: number): pl.DataFrame { return pl.DataFrame({ units: [drawn, _draw()] }); }
function total(units: pl.Series): number { return Number(units.sum()) + _draw(); }`,
  "%%mutate drawn as jitter\nit + Math.random()",
];

const USES = {
  cache: async () => (await builderOf("flow.ts")).withCache("cache").build().execute(CACHED, { inputs }),

  async checkpoints() {
    const options = { inputs, runId: "loaded", runsDirectory: "runs" };
    return (await builderOf("flow.ts")).build().execute([...CACHED, ...WITH_CLOSURES], options);
  },

  async importedCheckpoints() {
    const flow = await import("./imported.mjs");
    const options = { inputs, runId: "imported", runsDirectory: "runs" };
    return new Builder().withModules(flow).build().execute(Object.keys(flow), options);
  },

  notebookCache() {
    const save = 'require("node:fs").writeFileSync("seen.json", JSON.stringify([drawn, total]))';
    writeNotebook("cached.ipynb", "%cache on notebook-cache", ...CELLS, save);
    const { status, stderr } = command("run cached.ipynb");
    if (status !== 0) throw new Error(stderr);
    return JSON.parse(readFileSync("seen.json", "utf8"));
  },

  // An export is refused if the file that it would replace does not count as cellflow's own.
  async exports() {
    writeNotebook("exported.ipynb", ...CELLS.map((cell) => cell.replaceAll("Math.random()", "0.5")));
    const outcomes = [];
    for (const path of ["exported/flow.ts", "exported/folder/"]) {
      if (process.argv.includes("--record")) command(`export exported.ipynb ${path}`);
      const run = command(`execute ${path} -i scale=10 --output-vars drawn total --json-out`);
      outcomes.push(JSON.parse(run.stdout).result.values);
      outcomes.push(JSON.parse(command(`export exported.ipynb ${path} --json-out`).stdout).success);
    }
    return outcomes;
  },

  commands() {
    const lines = [
      "build shop.ts -c region=EU",
      "validate shop.ts -c region=EU -i units=2 -i price=6 --output-vars net",
      "validate shop.ts -c region=EU --output-vars net",
      "execute shop.ts -c region=EU -i units=2 -i price=6 --output-vars gross net",
      "version shop.ts -c region=EU",
      "version flow.ts -c region=EU",
      "version versioned.ipynb",
    ];
    writeNotebook("versioned.ipynb", ...CELLS);
    const outcomeOf = ({ status, stdout }) => ({ status, ...JSON.parse(stdout) });
    return Object.fromEntries(lines.map((line) => [line, outcomeOf(command(`${line} --json-out`))]));
  },

  async names() {
    const { MAGICS, spellingsOf } = await import(`${DIST}/magics/table.js`);
    const { COMMANDS } = await import(`${DIST}/cli/table.js`);
    const withFlags = (name, flags = {}) => [
      name,
      ...Object.entries(flags).flatMap(([long, { short }]) => [
        `${name} --${long}`,
        ...(short ? [`${name} -${short}`] : []),
      ]),
    ];
    const names = Object.entries(cellflow).flatMap(([name, value]) => [
      name,
      ...Object.keys(value).map((member) => `${name}.${member}`),
    ]);
    for (const magic of MAGICS)
      names.push(...spellingsOf(magic).flatMap((spelling) => withFlags(spelling, magic.flags)));
    for (const [name, { load }] of Object.entries(COMMANDS))
      names.push(...withFlags(`cellflow ${name}`, (await load()).default.options));
    return names;
  },
};

const outcome = await USES[process.argv[2]]();
const plainly = (value) => value?.toRecords?.() ?? value;
const fields = Array.isArray(outcome) ? undefined : Object.entries(outcome);
console.log(JSON.stringify(fields ? Object.fromEntries(fields.map(([k, v]) => [k, plainly(v)])) : outcome));
