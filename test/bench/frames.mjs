// A flow of 20 polars steps over 3M flights: what it adds to the calls themselves, and what a change at its end costs.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { Builder, pl } from "../../dist/src/index.js";
import { barePolars } from "../polars/bare.mjs";
import { withKernels } from "./harness/kernels.mjs";
import { collectGarbage, interleave, timed } from "./harness/measure.mjs";

const FLIGHTS = JSON.stringify(
  fileURLToPath(new URL("../../node_modules/vega-datasets/data/flights-3m.parquet", import.meta.url)),
);

const BARE = JSON.stringify(fileURLToPath(new URL("../polars/bare.mjs", import.meta.url)));

const derive = (name, expression) => `withColumns(${expression}.alias("${name}"))`;

/** Written in what polars' two APIs have in common, but for the spelling of names. */
const STEPS = [
  `filter(pl.col("distance").gt(50))`,
  `drop("destination")`,
  derive("hours", `pl.col("delay").mul(0.0167)`),
  derive("km", `pl.col("distance").mul(1.609)`),
  derive("late", `pl.col("delay").gt(15)`),
  derive("hours", `pl.col("hours").abs()`),
  derive("score", `pl.col("hours").mul(pl.col("km"))`),
  `drop("date")`,
  derive("score", `pl.col("score").add(1.5).log()`),
  derive("usual", `pl.col("score").mean().over("origin")`),
  derive("score", `pl.col("score").sub(pl.col("usual"))`),
  `drop("usual")`,
  derive("score", `pl.col("score").abs()`),
  `filter(pl.col("delay").lt(600))`,
  derive("score", `pl.when(pl.col("late")).then(pl.col("score")).otherwise(pl.lit(0.5))`),
  derive("score", `pl.col("score").mul(pl.col("km"))`),
  derive("score", `pl.col("score").floor()`),
  `select("origin", "delay", "score")`,
];

const stepsWith = (factor) => [...STEPS, `select(pl.col("score").sum().mul(${factor}).alias("total"))`];
const nameAt = (index) => (index > STEPS.length ? "summary" : `step${index}`);
const READ = `pl.readParquet(${FLIGHTS})`;
const byHand = (factor) => [READ, ...stepsWith(factor)].join(".");
const totalOf = (frame) => frame.getColumn("total").get(0);

function inTypeScript(factor, type = ": pl.DataFrame") {
  const steps = stepsWith(factor).map((step, index) => {
    return `function ${nameAt(index + 1)}(${nameAt(index)}${type})${type} { return ${nameAt(index)}.${step}; }`;
  });
  return [`function step0()${type} { return ${READ}; }`, ...steps].join("\n");
}

function inPython(factor) {
  const steps = stepsWith(factor).map((step, index) => {
    const call = step.replace("withColumns", "with_columns");
    return `def ${nameAt(index + 1)}(${nameAt(index)}: pl.DataFrame) -> pl.DataFrame:\n    return ${nameAt(index)}.${call}`;
  });
  const first = `import polars as pl\ndef step0() -> pl.DataFrame:\n    return pl.read_parquet(${FLIGHTS})`;
  return [first, ...steps].join("\n");
}

/** Sums of floats depend on the order in which threads finish. */
function assertClose(actual, expected) {
  assert.ok(Math.abs(actual / expected - 1) < 1e-6, `The total is ${actual}, and not ${expected}.`);
}

async function inLibrary(total) {
  const names = Array.from({ length: STEPS.length + 2 }, (_, index) => nameAt(index));
  const functions = new Function("pl", `${inTypeScript(1, "")}\nreturn { ${names} };`)(pl);
  const driver = new Builder().withModules(functions).build();
  const bare = barePolars();
  const calls = new Function("pl", `return ${byHand(1)};`);
  const turn = (work) => async () => {
    await collectGarbage();
    const [ms, frame] = await timed(work);
    assertClose(totalOf(frame), total);
    return ms;
  };
  const ours = turn(async () => (await driver.execute(["summary"])).summary);
  return interleave({ rounds: 11 }, { ours, peer: turn(() => calls(bare)) });
}

async function assertTotal(kernel, name, expected) {
  const code = kernel.name === "cellflow" ? `${name}.getColumn("total").get(0)` : `${name}["total"][0]`;
  assertClose(Number((await kernel.evaluate(code)).result), expected);
  if (kernel.name === "cellflow") await kernel.finishChecking();
}

/** Running a module's cell again unchanged computes all of it again. */
async function inNotebook(total, withFlow, withCalls) {
  await withCalls.run(`import { barePolars } from ${BARE};\nconst pl = barePolars();`);
  const turn = (kernel, code, expected) => async () => {
    const { ms, text } = await kernel.run(code);
    assert.match(text, expected);
    await assertTotal(kernel, "summary", total);
    return ms;
  };
  const ours = turn(
    withFlow,
    `%%cell_to_module flights --execute summary\n${inTypeScript(1)}`,
    /^(?![^]*reused)[^]*computed/,
  );
  return interleave({ rounds: 11 }, { ours, peer: turn(withCalls, `const summary = ${byHand(1)};`, /^$/) });
}

/** Hamilton's own hash of a frame would take minutes to fill the cache, which is not measured. It gets a quick one. */
const WITH_CACHE = `
import polars as pl
from hamilton import driver
from hamilton.caching import fingerprinting

@fingerprinting.hash_value.register(pl.DataFrame)
def _(frame, *args, **kwargs):
    return str(frame.hash_rows().sum())

cached = driver.Builder().with_cache()
wanted = ["summary"]
`;

async function lastStepChanged(total, cellflow, python) {
  await python.run("%load_ext hamilton.plugins.jupyter_magic");
  await python.run(WITH_CACHE);
  const turn = (kernel, flags, sourceOf) => async (round) => {
    const { ms, outputs } = await kernel.run(
      `%%cell_to_module flights ${flags} --show_results\n${sourceOf(round + 1)}`,
    );
    assert.ok(outputs.some((output) => /<table[^]*total/.test(output["text/html"])));
    await assertTotal(kernel, "summary", total * (round + 1));
    return ms;
  };
  const ours = turn(cellflow, "--execute summary", inTypeScript);
  return interleave(
    { warmUps: 2, rounds: 5 },
    { ours, peer: turn(python, "--builder cached --execute wanted", inPython) },
  );
}

export default async function benchmark() {
  const total = totalOf(new Function("pl", `return ${byHand(1)};`)(pl));
  const againstCalls = { unit: "ms", peerName: "bare nodejs-polars", target: 1.05 };
  return [
    { work: "a 20-node polars flow on 3M rows, library", ...againstCalls, ...(await inLibrary(total)) },
    {
      work: "a 20-node polars flow on 3M rows, notebook",
      ...againstCalls,
      ...(await withKernels(["cellflow", "cellflow"], (...kernels) => inNotebook(total, ...kernels))),
    },
    {
      work: "change its last step and show the result",
      unit: "ms",
      peerName: "Hamilton with its cache",
      target: 0.05,
      ...(await withKernels(["cellflow", "ipykernel"], (...kernels) => lastStepChanged(total, ...kernels))),
    },
  ];
}
