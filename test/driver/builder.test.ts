import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { partsOf } from "../../src/driver/builder.js";
import { Builder, defineModule, toDataFrame, type GraphAdapter } from "../../src/index.js";
import { DISPLAY } from "../../src/render/bundle.js";
import { scratch } from "../io/files.js";
import { builderOf, driverOf, namesOf } from "./flows.js";

const { file, pathOf, warnings } = scratch();

const FLOW = `/** What it costs. */ @tag({ owner: ["ops", "sales"], stage: "raw" })
  function cost(qty: number, rate: number): number { return qty * rate; }
  @tag({ owner: "sales" }) function bill(cost: number): number { return cost + 5; }
  function aside() { return "x"; }`;

describe("a builder", () => {
  const one = () => 1;
  const two = (one: number) => one + 1;

  it("takes loose functions, objects of functions and modules", async () => {
    for (const modules of [[one, two], [{ one, two }], [defineModule("m", { one }), two]]) {
      expect(
        await new Builder()
          .withModules(...modules)
          .build()
          .execute(["two"]),
      ).toEqual({ two: 2 });
    }
  });

  it("is left as it was by what is built from it", async () => {
    const base = new Builder().withModules(two).withConfig({ one: 1, other: 0 });
    const derived = base.withConfig({ one: 10 });
    expect([await derived.build().execute(["two"]), await base.build().execute(["two"])]).toEqual([
      { two: 11 },
      { two: 2 },
    ]);
    expect(partsOf(derived).config).toEqual({ one: 10, other: 0 });
  });

  it.each<[(builder: Builder) => unknown, RegExp]>([
    [(builder) => builder.withModules("./m.ts" as never), /await loadModule/],
    [(builder) => builder.withModules(Promise.resolve()), /await loadModule/],
    [(builder) => builder.withModules(() => 1), /without a name/],
    [(builder) => builder.withHooks({ afterNod() {} } as never), /beforeGraph, beforeNode/],
    [(builder) => builder.withAdapter("threads" as never), /runNode/],
  ])("says what it takes (%#)", (misuse, message) => {
    expect(() => misuse(new Builder())).toThrow(message);
  });

  it("lets an adapter run nodes, check types and build the result", async () => {
    const adapter = {
      runNode: (node, args) => (node.run(args) as number) * 10,
      checkEdge: () => true,
      checkInput: (_, value) => value !== 13,
      buildResult: (outputs) => Object.values(outputs),
    } satisfies GraphAdapter;
    const builder = (
      await builderOf("function f(n: string): number { return n; } function g(f: string) { return f; }")
    ).withAdapter(adapter);
    expect(await builder.build().execute(["g", "f"], { inputs: { n: 1 } })).toEqual([100, 10]);
    await expect(builder.build().execute(["g"], { inputs: { n: 13 } })).rejects.toThrow(/the number 13/);
    expect(
      (
        await builder
          .withResultBuilder(toDataFrame)
          .build()
          .execute(["g"], { inputs: { n: 1 } })
      ).columns,
    ).toEqual(["g"]);
  });

  it("calls hooks around the graph and each node, also on a failure", async () => {
    const events: string[] = [];
    const builder = (await builderOf('function f() {} function g(f) { throw new Error("no"); }')).withHooks({
      beforeGraph: ({ nodes }) => events.push(`${nodes.length} nodes`),
      beforeNode: ({ node }) => events.push(node.name),
      afterNode: ({ status }) => events.push(status),
      afterGraph: ({ succeeded }) => events.push(String(succeeded)),
    });
    await expect(builder.build().execute(["g"])).rejects.toThrow('Node "g" failed: no');
    expect(events).toEqual(["2 nodes", "f", "computed", "g", "failed", "false"]);
  });

  it("shares a cache between its drivers, and without one remembers nothing", async () => {
    const builder = await builderOf("function f() { return Math.random(); }");
    const cached = builder.withCache(pathOf("cache"));
    expect(await cached.build().execute(["f"])).toEqual(await cached.build().execute(["f"]));
    const driver = builder.build();
    expect(await driver.execute(["f"])).not.toEqual(await driver.execute(["f"]));
  });

  it("warns of a failed check, unless the check stops the run", async () => {
    const source = "@checkOutput({ range: [0, 1] }) function f() { return 5; }";
    await expect(
      (await driverOf(source.replace("] }", '], importance: "fail" }'))).execute(["f"]),
    ).rejects.toThrow(/did not pass/);
    expect(await (await driverOf(source)).execute(["f"])).toEqual({ f: 5 });
    expect(warnings).toEqual([expect.stringMatching(/f_range_validator failed: .*5/)]);
  });
});

describe("a driver", () => {
  it("lists its variables, by tag too", async () => {
    const driver = await driverOf(FLOW, { rate: 3 });
    const tagged = (tags: Record<string, string | string[] | null>) =>
      namesOf(driver.listAvailableVariables({ tags }));
    expect(driver.listAvailableVariables()).toMatchObject([
      { name: "cost", kind: "node", type: "number", doc: "What it costs.", dependencies: ["qty", "rate"] },
      { name: "bill", tags: { module: "m", owner: "sales" } },
      { name: "aside" },
      { name: "qty", kind: "input", type: "number" },
      { name: "rate", kind: "config" },
    ]);
    expect(tagged({ owner: "sales" })).toEqual(["cost", "bill"]);
    expect(tagged({ owner: ["ops", "hr"] })).toEqual(["cost"]);
    expect(tagged({ owner: "sales", stage: null })).toEqual(["cost"]);
  });

  it("tells what is upstream, downstream and between", async () => {
    const driver = await driverOf(FLOW);
    expect(namesOf(driver.whatIsUpstreamOf("bill"))).toEqual(["qty", "rate", "cost", "bill"]);
    expect(namesOf(driver.whatIsDownstreamOf("qty", "aside"))).toEqual(["qty", "aside", "cost", "bill"]);
    expect(namesOf(driver.whatIsThePathBetween("rate", "bill"))).toEqual(["rate", "cost", "bill"]);
    expect(driver.whatIsThePathBetween("aside", "bill")).toEqual([]);
  });

  it("draws all or part of its graph, and writes the format that a file's ending names", async () => {
    const driver = await driverOf(FLOW);
    const drawn = async (drawing: Promise<{ dot: string }>) => {
      const { dot } = await drawing;
      return ["qty", "cost", "bill", "aside"].filter((name) =>
        new RegExp(`label=.*${name}`).test(dot.replace(/tooltip="(\\.|[^"])*"/g, "")),
      );
    };
    expect(await drawn(driver.displayAllFunctions())).toEqual(["qty", "cost", "bill", "aside"]);
    expect(await drawn(driver.displayUpstreamOf("cost"))).toEqual(["qty", "cost"]);
    expect(await drawn(driver.displayDownstreamOf(["aside"]))).toEqual(["aside"]);
    expect(await drawn(driver.visualizePathBetween("qty", "cost"))).toEqual(["qty", "cost"]);
    expect(await drawn(driver.visualizeExecution(["bill"], { overrides: { cost: 1 } }))).toEqual([
      "cost",
      "bill",
    ]);
    for (const [ending, start] of [
      ["svg", /<svg/],
      ["dot", /^digraph/],
      ["mmd", /flowchart/],
    ] as const) {
      const path = pathOf(`graph.${ending}`);
      await driver.displayAllFunctions({ file: path });
      expect(readFileSync(path, "utf8")).toMatch(start);
    }
    expect(await driver[DISPLAY]()).toHaveProperty(["image/svg+xml"]);
  });

  it("materializes: files in place of inputs and nodes, and nodes into files", async () => {
    const [table, single] = [pathOf("out.csv"), pathOf("out")];
    const { saved, values } = await (
      await driverOf(FLOW)
    ).materialize({
      load: { qty: file("2", "qty.json"), aside: { path: file('{"a": "y"}'), format: "json", at: "a" } },
      save: [
        { nodes: ["bill", "aside"], path: table, separator: ";" },
        { nodes: ["bill"], path: single, format: "json" },
      ],
      outputs: ["cost"],
      inputs: { rate: 3 },
    });
    expect(values).toEqual({ cost: 6 });
    expect(saved.map(({ fileMetadata }) => readFileSync(fileMetadata.path, "utf8"))).toEqual([
      "bill;aside\n11.0;y\n",
      "11\n",
    ]);
  });

  it("writes nothing for a materialization with a mistake in it", async () => {
    const driver = await driverOf(FLOW);
    const first = { nodes: ["aside"], path: pathOf("first.csv") };
    await expect(
      driver.materialize({ save: [first, { nodes: ["aside"], path: pathOf("x.xlsx") }] }),
    ).rejects.toThrow(/tells no format/);
    await expect(driver.materialize({ save: [first], load: { qyt: "x.json" } })).rejects.toThrow(
      /Did you mean "qty"/,
    );
    expect(existsSync(first.path)).toBe(false);
  });
});
