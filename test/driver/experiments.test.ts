import * as api from "@opentelemetry/api";
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Builder, loadModule, openTelemetry } from "../../src/index.js";
import { TestNotebook } from "../magics/notebook.js";

async function builderOf(source) {
  const notebook = new TestNotebook();
  const imports = 'import { checkOutput, collect, config, mutate, parallelizable } from "cellflow";\n';
  const builder = new Builder().withModules(await loadModule(notebook.write("flow.ts", imports + source)));
  return { builder, folder: join(notebook.directory, "kept") };
}

const SHOP = `export function price() { return 10; }
  @mutate(price) export function _plus(it: number) { return it + 5; }
  @mutate(price) export function _twice(it: number) { return it * 2; }
  @config.when({ region: "eu" }) export function tax__eu() { return 2; }
  @config.when({ region: "us" }) export function tax__us() { return 1; }
  export async function total(price: number, tax: number, units: number) { if (units < 0) throw new Error("negative"); return price * units + tax; }`;

const rowsOf = (frame) => frame.toRecords().map(Object.values);

test("a driver sweeps config, inputs and mutations, and ablates, running shared nodes once", async () => {
  const computed = [];
  const { builder } = await builderOf(SHOP);
  const driver = builder
    .withConfig({ region: "eu" })
    .withHooks({ beforeNode: ({ node }) => computed.push(node.name) })
    .build();
  const inputs = { units: 1 };
  expect(rowsOf(await driver.sweep(["total"], { region: ["eu", "us"], units: [1, 2] }))).toEqual([
    ["eu", 1, 32],
    ["eu", 2, 62],
    ["us", 1, 31],
    ["us", 2, 61],
  ]);
  expect(computed.filter((name) => name === "price.raw")).toHaveLength(1);
  expect(rowsOf(await driver.sweep(["total"], { _plus: ["on", "off"] }, { inputs }))).toEqual([
    ["on", 32],
    ["off", 22],
  ]);
  expect(rowsOf(await driver.ablate(["total"], { inputs, only: ["_twice"] }))).toEqual([
    ["all", 32, 0],
    ["without _twice", 17, -15],
    ["none", 17, -15],
  ]);
  await expect(driver.sweep(["price"], { units: [1, 2] })).rejects.toThrow("units does not reach price");
  await expect(driver.sweep(["total"], { units: 2 })).rejects.toThrow("are a list");
  await expect(driver.sweep(["total"], { unit: [2] })).rejects.toThrow('Did you mean "units"');
});

test("each run is a span with one below it for each node, also when runs overlap", async () => {
  const exporter = new InMemorySpanExporter();
  api.trace.setGlobalTracerProvider(
    new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
  );
  onTestFinished(() => api.trace.disable());
  const driver = (await builderOf(SHOP)).builder
    .withConfig({ region: "eu" })
    .withHooks(openTelemetry(api))
    .build();
  await Promise.allSettled([1, -1].map((units) => driver.execute(["total"], { inputs: { units } })));

  const spans = exporter.getFinishedSpans();
  const runs = spans
    .filter(({ name }) => name === "cellflow.run")
    .sort((a, b) => a.status.code - b.status.code);
  const below = (run) =>
    spans.filter(({ parentSpanContext }) => parentSpanContext?.spanId === run.spanContext().spanId);
  expect(
    runs.map((run) => [run.status.code, below(run).length, below(run).at(-1).attributes["cellflow.status"]]),
  ).toEqual([
    [api.SpanStatusCode.UNSET, 5, "computed"],
    [api.SpanStatusCode.ERROR, 5, "failed"],
  ]);
});

test("hooks tell a restored checkpoint from a computed node", async () => {
  const statuses = [];
  const { builder, folder } = await builderOf("export function a() { return 1; }");
  const driver = builder.withHooks({ afterNode: ({ status }) => statuses.push(status) }).build();
  for (const runId of ["one", "one", "two"]) await driver.execute(["a"], { runId, runsDirectory: folder });
  expect(statuses).toEqual(["computed", "restored", "computed"]);
});

test("a failed check warns once for each value", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { builder, folder } = await builderOf(
    "@checkOutput({ range: [0, 1] }) export function a(k: number) { return k; }",
  );
  const driver = builder.withCache(folder).build();
  for (const k of [5, 5, 6, 5]) await driver.execute(["a"], { inputs: { k } });
  expect(warn).toHaveBeenCalledTimes(2);
});

test("a failed item cancels those that wait in an adapter", async () => {
  const { builder } = await builderOf(`@parallelizable() export function item() { return [0, 1, 2]; }
    export function work(item: number) { throw new Error("bad " + item); }
    @collect("work") export function all(work: number[]) { return work; }`);
  const waitUntilCancelled = (signal) =>
    new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
  const runNode = async (node, args, { signal }) =>
    args[0] > 0 ? waitUntilCancelled(signal) : node.run(args);
  await expect(builder.withAdapter({ runNode }).build().execute(["all"])).rejects.toThrow("bad 0");
});
