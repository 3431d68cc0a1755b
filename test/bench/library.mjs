// Building and executing flows of trivial nodes. Each side is timed inside its own process, with its code loaded.
import assert from "node:assert/strict";
import { Builder } from "../../dist/src/index.js";
import { withKernels } from "./harness/kernels.mjs";
import { grouped, interleave, range, timed } from "./harness/measure.mjs";

/** Every node adds one to its parent, and the parent of the first is the input `x`. */
const SHAPES = {
  chain: { parentOf: (index) => index - 1, outputsOf: (size) => [size - 1], depthOf: (index) => index + 1 },
  wide: { parentOf: () => 0, outputsOf: range, depthOf: (index) => (index === 0 ? 1 : 2) },
};

const HAMILTON = `
import gc, sys, time
from hamilton import ad_hoc_utils, driver

sys.setrecursionlimit(1_000_000)  # Hamilton walks a chain by recursion.

def build(source):
    global dr
    module = ad_hoc_utils.module_from_source(source)
    gc.collect()
    started = time.perf_counter()
    dr = driver.Builder().with_modules(module).build()
    return [(time.perf_counter() - started) * 1000]

def execute(outputs, x):
    started = time.perf_counter()
    results = dr.execute(outputs, inputs={"x": x})
    return [(time.perf_counter() - started) * 1000, sum(results.values())]
`;

function flowOf(shape, size) {
  const { parentOf, outputsOf, depthOf } = SHAPES[shape];
  const outputs = outputsOf(size);
  return {
    links: range(size).map((index) => [`n${index}`, index === 0 ? "x" : `n${parentOf(index)}`]),
    outputs: outputs.map((index) => `n${index}`),
    sumAt: (x) => outputs.reduce((sum, index) => sum + x + depthOf(index), 0),
  };
}

let loads = 0;

/** New functions each time, so that nothing is known of them from an earlier build. */
function load({ links }) {
  const functions = links.map(
    ([name, parent]) => `${name}: function ${name}(${parent}) { return ${parent} + 1; }`,
  );
  return new Function(`return {${functions.join(",\n")}}; // ${loads++}`)();
}

function inCellflow(flow) {
  let driver;
  return {
    async build() {
      const functions = load(flow);
      globalThis.gc();
      const [ms] = await timed(() => (driver = new Builder().withModules(functions).build()));
      return ms;
    },
    async execute(x) {
      const [ms, results] = await timed(() => driver.execute(flow.outputs, { inputs: { x } }));
      assert.equal(
        Object.values(results).reduce((sum, value) => sum + value),
        flow.sumAt(x),
      );
      return ms;
    },
  };
}

async function inHamilton(flow, python) {
  const functions = flow.links.map(
    ([name, parent]) => `def ${name}(${parent}: int) -> int:\n    return ${parent} + 1`,
  );
  await python.run(
    `source = ${JSON.stringify(functions.join("\n"))}\noutputs = ${JSON.stringify(flow.outputs)}`,
  );
  const figures = async (code) => JSON.parse((await python.evaluate(code)).result);
  return {
    build: async () => (await figures("build(source)"))[0],
    async execute(x) {
      const [ms, sum] = await figures(`execute(outputs, ${x})`);
      assert.equal(sum, flow.sumAt(x));
      return ms;
    },
  };
}

async function againstHamilton(python) {
  await python.run(HAMILTON);
  const rows = { execute: [], build: [] };
  for (const size of [1000, 10_000]) {
    for (const shape of Object.keys(SHAPES)) {
      const flow = flowOf(shape, size);
      const [cellflow, hamilton] = [inCellflow(flow), await inHamilton(flow, python)];
      for (const [step, target] of Object.entries({ build: 0.25, execute: 0.1 })) {
        const turns = { ours: cellflow[step], peer: hamilton[step] };
        const { ours, peer } = await interleave(
          size > 1000 ? { rounds: 3 } : { warmUps: 3, rounds: 9 },
          turns,
        );
        rows[step].push({
          work: `library ${step}, per node, ${shape}, ${grouped(size)} nodes`,
          ours: (ours * 1000) / size,
          unit: "µs",
          peer: (peer * 1000) / size,
          peerName: "Hamilton",
          target,
        });
      }
    }
  }
  return [...rows.execute, ...rows.build];
}

function heapBytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** The time to build a chain and execute it once, and the heap that its driver then holds. */
async function costPerNode(size) {
  const flow = flowOf("chain", size);
  const functions = load(flow);
  const before = heapBytes();
  const [ms, { driver, results }] = await timed(async () => {
    const driver = new Builder().withModules(functions).build();
    return { driver, results: await driver.execute(flow.outputs, { inputs: { x: 0 } }) };
  });
  const bytes = heapBytes() - before;
  assert.deepEqual(Object.values(results), [flow.sumAt(0)]);
  // Using the driver after the count keeps it alive until then.
  assert.equal(driver.whatIsDownstreamOf(flow.outputs[0]).length, 1);
  return { time: (ms * 1000) / size, memory: bytes / size };
}

/** Growth is linear if a node costs the same. The target allows for a heap that outgrows the processor's caches. */
async function growth() {
  const turns = { large: () => costPerNode(100_000), small: () => costPerNode(10_000) };
  const { large, small } = await interleave({ rounds: 5 }, turns);
  return Object.entries({ time: "µs", memory: "B" }).map(([cost, unit]) => ({
    work: `${cost} per node to build and execute 100,000 nodes`,
    ours: large[cost],
    unit,
    peer: small[cost],
    peerName: "10,000 nodes",
    target: 1.5,
  }));
}

export default async function benchmark() {
  return [...(await withKernels(["ipykernel"], againstHamilton)), ...(await growth())];
}
