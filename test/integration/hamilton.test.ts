// The same dataflows through Apache Hamilton and through cellflow have the same nodes, edges and values.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { flowOf } from "../modifiers/flow.js";
import { COMPOSITIONS } from "./hamilton/compositions.js";
import type { Dataflow } from "./hamilton/dataflow.js";
import { SINGLE_FUNCTIONS } from "./hamilton/single-functions.js";
import { PYTHON, ROOT } from "./tools.js";

const DATAFLOWS = [...SINGLE_FUNCTIONS, ...COMPOSITIONS];
const folder = mkdtempSync(join(tmpdir(), "cellflow-hamilton-"));
let byHamilton: unknown[];

/** The two languages may differ in a float's last digits. */
const parseRounded = (json: string) =>
  JSON.parse(json, (_, value: unknown) =>
    typeof value === "number" ? Number(value.toPrecision(12)) : value,
  );

beforeAll(() => {
  const printed = execFileSync(PYTHON, [join(ROOT, "test/integration/hamilton/describe.py")], {
    input: JSON.stringify(DATAFLOWS),
    env: { ...process.env, HOME: folder, HAMILTON_TELEMETRY_ENABLED: "false" },
    encoding: "utf8",
  });
  byHamilton = parseRounded(printed);
});

afterAll(() => rmSync(folder, { recursive: true }));

async function describeFlow({ ts, innerTs, config, inputs, overrides, outputs }: Dataflow, index: number) {
  const inner = join(folder, `inner${index}.ts`);
  if (innerTs) writeFileSync(inner, innerTs.replaceAll("function ", "export function "));
  const source = innerTs ? `import * as inner from ${JSON.stringify(inner)}; ${ts}` : ts;
  const { names, needs, node, run } = await flowOf(source, { enablePowerUserMode: true, ...config });
  const values = Object.entries(await run(outputs ?? names, { inputs, overrides })).map(([name, value]) => [
    name,
    node(name).role === "check" ? (value as { passes: boolean }).passes : value,
  ]);
  const edges = names.map((name) => [name, [...new Set(needs(name))].sort()]);
  return parseRounded(
    JSON.stringify({ edges: Object.fromEntries(edges), values: Object.fromEntries(values) }),
  );
}

test.each(DATAFLOWS.map((dataflow, index) => [dataflow.name, dataflow, index] as const))(
  "%s",
  async (_, dataflow, index) => {
    expect(await describeFlow(dataflow, index)).toEqual(byHamilton[index]);
  },
);
