import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { execute } from "../../src/runtime/execute.js";
import { buildGraph } from "../../src/graph/build.js";
import type { Config, Graph } from "../../src/graph/graph.js";
import {
  applyTo,
  checkOutput,
  config,
  decorate,
  defineModifier,
  extractFields,
  inject,
  mutate,
  pipeOutput,
  resolve,
  source,
  step,
  value,
} from "../../src/modifiers/index.js";
import { defineModule } from "../../src/modules/define.js";
import type { FlowModule } from "../../src/modules/module.js";
import { declareSignature } from "../../src/modules/signature.js";
import { flowOf, moduleOf, namesOf, valuesOf } from "../modifiers/flow.js";

const LIVE = { allowModuleOverrides: true, allowWaitingMutations: true };

describe("functions", () => {
  test("helpers, imports and classes are not nodes", async () => {
    expect(
      await namesOf(
        `import { join } from "node:path"; class C {} function _h() {} const f = () => join("a"); function g() {}`,
      ),
    ).toEqual(["f", "g"]);
  });

  test("in one module the last of a name wins", async () => {
    expect(await valuesOf(`function f() { return 1 } function f() { return 2 }`)).toEqual({ f: 2 });
  });

  test("in two modules a name is an error, or the later shadows the earlier, steps and all", async () => {
    const sources = [
      `@pipeOutput(step((x) => x)) function f() { return 1 }`,
      `function f() { return 2 }`,
      `function f() { return 3 }`,
    ];
    await expect(flowOf(sources)).rejects.toThrow(
      /"f" is defined more than once: by f in module "m1".*"m2".*allowModuleOverrides/,
    );
    const flow = await flowOf(sources, {}, LIVE);
    expect(await flow.all()).toEqual({ f: 3 });
    expect(flow.graph.shadowings).toEqual([
      { node: "f", module: "m1", by: "m2" },
      { node: "f", module: "m2", by: "m3" },
    ]);
  });

  test("shadowing one extracted field leaves the others", async () => {
    const flow = await flowOf(
      [`@extractFields("a", "b") function t() { return { a: 1, b: 2 } }`, `function a() { return 9 }`],
      {},
      LIVE,
    );
    expect(await flow.run(["a", "b"])).toEqual({ a: 9, b: 2 });
  });

  test("a shadowed node takes its inner dataflow with it", async () => {
    const flow = await flowOf(
      [`@subdag({ net: () => 1 }) function eu(net) {}`, `function eu() {}`],
      {},
      LIVE,
    );
    expect(flow.names).toEqual(["eu"]);
  });

  test("a parameter that names nothing is refused", async () => {
    await expect(flowOf(`function f(...xs) {}`)).rejects.toThrow(
      /parameters of "f" cannot be filled by name/,
    );
  });
});

describe("cycles", () => {
  function chain(length: number, first: string): FlowModule {
    const functions = Array.from({ length }, (_, index) => {
      const fn = (x: number) => x + 1;
      const parameters = [{ name: index === 0 ? first : `n${index - 1}`, optional: false }];
      declareSignature(fn, { name: `n${index}`, parameters, destructured: false });
      return { name: `n${index}`, fn };
    });
    return { name: "chain", functions: functions.reverse() };
  }

  test("a cycle is refused with its path", async () => {
    await expect(
      flowOf(`function z(a) {} function a(c) {} function b(a) {} function c(b) {}`),
    ).rejects.toThrow("cycle: a → b → c → a.");
    await expect(flowOf(`function a(a) {}`)).rejects.toThrow(/cycle: a → a.*use mutate/);
  });

  test("a chain of 100,000 nodes builds, and as a cycle gets a short message", () => {
    expect(buildGraph([chain(100_000, "start")]).nodes.size).toBe(100_000);
    expect(() => buildGraph([chain(100_000, "n99999")])).toThrow(/^.{1,300}\(99977 more\).{1,300}$/);
  });
});

describe("rebuilding", () => {
  const changed = (before: Graph, after: Graph) =>
    [...after.nodes.values()].filter((node) => before.nodes.get(node.name) !== node).map(({ name }) => name);

  test("editing a mutation changes its step and no other node, and the old graph still holds", async () => {
    const base = await moduleOf(
      "base",
      `@checkOutput({ range: [0, 99] }) function f() { return 5 } function g(f) { return f } @mutate(f) function _first(x) { return x + 1 }`,
    );
    const edit = (n: number) => moduleOf("edit", `@mutate(f) function _second(x) { return x * ${n} }`);
    const previous = buildGraph([base, await edit(2)]);
    const graph = buildGraph([base, await edit(3)], { previous });
    expect(changed(previous, graph)).toEqual(["f.with_second"]);
    expect([await execute(previous, { outputs: ["g"] }), await execute(graph, { outputs: ["g"] })]).toEqual([
      { g: 12 },
      { g: 18 },
    ]);
  });

  test("changing config changes only the nodes that read it", async () => {
    const module = await moduleOf(
      "m",
      `function f() {} @config.when({ a: 1 }) function g() {} @inject({ x: configuration("b") }) function h(x) {}`,
    );
    const previous = buildGraph([module], { config: { a: 1, b: 1 } });
    expect(changed(previous, buildGraph([module], { config: { a: 1, b: 2, c: 0 }, previous }))).toEqual([
      "h",
    ]);
  });

  test("a config value that is changed in place is noticed", () => {
    const f = (x: number) => x;
    decorate(
      f,
      resolve(({ names }: { names: string[] }) => inject({ x: source(names[0]!) })),
    );
    const [modules, names] = [[defineModule("m", { f })], ["a"]];
    const needs = () =>
      buildGraph(modules, { config: { enablePowerUserMode: true, names } }).nodes.get("f")!.dependencies[0]!
        .name;
    expect([needs(), names.unshift("b"), needs()]).toEqual(["a", 2, "b"]);
  });

  test("a function that is decorated after a build shows it in the next", () => {
    const f = () => 1;
    const modules = [defineModule("m", { f })];
    const previous = buildGraph(modules);
    decorate(f, checkOutput({ allowNone: false }));
    expect(buildGraph(modules, { previous }).nodes.has("f_raw")).toBe(true);
  });

  test("a node keeps its identity when a mutation renames or renumbers it", async () => {
    const base = await moduleOf("base", `function f() {}`);
    const [one, two] = await Promise.all(
      ["one", "two"].map((name) => moduleOf(name, `@mutate(f) function _add(x) {}`)),
    );
    const identity = (modules: FlowModule[], name: string) => buildGraph(modules).nodes.get(name)!.identity;
    expect(identity([base, two!], "f.raw")).toBe(identity([base], "f"));
    expect(identity([base, one!, two!], "f.with_add_1")).toBe(identity([base, two!], "f.with_add"));
  });

  test("a modifier that changes run without saying so changes madeFrom", () => {
    const silent = defineModifier({
      name: "silent",
      stage: "create",
      apply: (node) => ({ ...node, run: () => 2 }),
    });
    const { madeFrom, run } = buildGraph([defineModule("m", { f: decorate(() => 1, silent) })]).nodes.get(
      "f",
    )!;
    expect(madeFrom).toContain(run);
  });
});

describe("after any history of edits", () => {
  const name = fc.constantFrom("a", "b", "c", "d");
  const part = fc.record({
    kind: fc.constantFrom(
      "plain",
      "plain",
      "reads",
      "variant",
      "otherwise",
      "piped",
      "checked",
      "fields",
      "mutator",
      "mutator",
      "conditional",
      "reading",
    ),
    name,
    other: name,
    n: fc.integer({ min: 0, max: 2 }),
  });
  type Part = typeof part extends fc.Arbitrary<infer T> ? T : never;

  function functionOf({ kind, name, other, n }: Part) {
    const add = (x: number, k: number) => x * 3 + k;
    const entry = (own: string, fn: (...args: never[]) => unknown) => ({ name: own, fn });
    if (kind === "plain") return entry(name, () => n);
    if (kind === "reads") return entry(name, decorate(add, inject({ x: source(other), k: value(n) })));
    if (kind === "variant")
      return entry(
        `${name}__${n}`,
        decorate(() => n + 10, config.when({ mode: n })),
      );
    if (kind === "otherwise")
      return entry(
        `${name}__else`,
        decorate(() => 20, config.otherwise()),
      );
    if (kind === "piped")
      return entry(
        name,
        decorate(() => n, pipeOutput(step(add, { k: 1 }).whenNot({ mode: n }))),
      );
    if (kind === "checked")
      return entry(
        name,
        decorate(() => n, checkOutput({ range: [0, 3] })),
      );
    if (kind === "fields")
      return entry(
        `t${n}`,
        decorate(() => ({ a: n, b: n, c: n, d: n }), extractFields(name)),
      );
    if (kind === "conditional")
      return entry("_add", decorate(add, mutate(applyTo(name, { k: n }).when({ mode: n }))));
    return entry("_add", decorate(add, mutate(name, { k: kind === "reading" ? source(other) : n })));
  }

  async function outcome(modules: FlowModule[], settings: Config, previous?: Graph) {
    let graph: Graph;
    try {
      graph = buildGraph(modules, { ...LIVE, config: settings, previous });
    } catch (error) {
      return { seen: /cycle|more than once/.exec(String(error))![0] };
    }
    const inputs = Object.fromEntries(
      ["a", "b", "c", "d"].filter((each) => !graph.nodes.has(each)).map((each) => [each, 7]),
    );
    const values = await execute(graph, { outputs: [...graph.nodes.keys()], inputs });
    const nodes = [...graph.nodes.values()].map(({ run: _run, madeFrom, ...rest }) => ({
      ...rest,
      madeFrom: madeFrom.map(String),
    }));
    expect(new Set(nodes.map(({ identity }) => identity)).size).toBe(nodes.length);
    return { graph, seen: { nodes, values, mutations: graph.mutations, shadowings: graph.shadowings } };
  }

  test("an incremental build equals one from scratch", async () => {
    const edit = fc.record({
      slot: fc.nat(3),
      parts: fc.option(fc.array(part, { maxLength: 3 })),
      mode: fc.nat(2),
    });
    const property = fc.asyncProperty(fc.array(edit, { minLength: 4, maxLength: 12 }), async (edits) => {
      const compile = (parts: Part[], slot: number): FlowModule => ({
        name: `m${slot}`,
        functions: parts.map(functionOf),
      });
      let cells: { parts: Part[]; module: FlowModule }[] = [0, 1, 2, 3].map((slot) => ({
        parts: [],
        module: compile([], slot),
      }));
      let previous: Graph | undefined;
      for (const { slot, parts, mode } of edits) {
        const next = parts ? cells.with(slot, { parts, module: compile(parts, slot) }) : cells;
        const incremental = await outcome(
          next.map(({ module }) => module),
          { mode },
          previous,
        );
        const scratch = await outcome(
          next.map((cell, index) => compile(cell.parts, index)),
          { mode },
        );
        expect(incremental.seen).toEqual(scratch.seen);
        if (incremental.graph) [cells, previous] = [next, incremental.graph];
      }
    });
    await fc.assert(property, { seed: 4, numRuns: 300 });
  });
});
