import { expect, test } from "vitest";
import {
  Builder,
  decorate,
  defineModifier,
  defineModule,
  tag,
  value,
  type Modifier,
} from "../../src/index.js";

const driverOf = (functions: object, config = {}) =>
  new Builder().withModules(defineModule("m", functions)).withConfig(config).build();

const retry = (times: number) =>
  defineModifier({
    name: "retry",
    stage: "create",
    apply: (node) => ({
      ...node,
      async run(args) {
        for (let attempt = 1; ; attempt++) {
          try {
            return await node.run(args);
          } catch (error) {
            if (attempt === times) throw error;
          }
        }
      },
    }),
  });

test("decorate returns the function unchanged", () => {
  const f = () => 1;
  expect(decorate(f, tag({ k: "v" }))).toBe(f);
  expect(Reflect.ownKeys(f)).toEqual(["length", "name"]);
});

test("a modifier may wrap a node", async () => {
  let calls = 0;
  const flaky = () => {
    if (++calls < 3) throw new Error("not yet");
    return calls;
  };
  expect(await driverOf({ flaky: decorate(flaky, retry(3)) }).execute(["flaky"])).toEqual({ flaky: 3 });
});

test("a modifier may add nodes, which later stages treat as outputs", async () => {
  const lags = (...steps: number[]): Modifier =>
    defineModifier({
      name: "lags",
      stage: "expand",
      apply: (node, context) => [
        node,
        ...steps.map((by) => {
          const run = ([xs, n]: unknown[]) => (xs as number[]).slice(n as number);
          const lag = context.createNode({
            name: `${node.name}_lag${by}`,
            role: "function",
            dependencies: [node.name, "n"],
            run,
          });
          return context.bind(lag, { n: value(by) });
        }),
      ],
    });
  const driver = driverOf({ xs: decorate(() => [1, 2, 3], tag({ k: "v" }), lags(1, 2)) });
  expect(await driver.execute(["xs_lag2"])).toEqual({ xs_lag2: [3] });
  expect(driver.listAvailableVariables({ tags: { k: "v" } }).map(({ name }) => name)).toEqual([
    "xs_lag1",
    "xs_lag2",
  ]);
});

test("a modifier may decide from config whether the function is in", () => {
  const ifSet = (key: string) =>
    defineModifier({ name: "ifSet", stage: "resolve", apply: ({ config }) => key in config });
  const f = decorate(() => 1, ifSet("k"));
  const has = (config: object) =>
    driverOf({ f }, config)
      .listAvailableVariables()
      .some(({ name }) => name === "f");
  expect([has({ k: 0 }), has({})]).toEqual([true, false]);
});

test("a faulty modifier is reported with the function's name", () => {
  const using = (definition: object) => () =>
    driverOf({
      f: decorate(
        function f() {},
        defineModifier({ name: "mine", stage: "decorate", ...definition } as never),
      ),
    });
  expect(using({ apply: () => undefined })).toThrow('@mine on "f": its apply function must return a node');
  expect(using({ apply: (node: object) => ({ ...node, name: "g" }) })).toThrow('must keep a node named "f"');
  expect(using({ apply: () => [], stage: "finish" })).toThrow("one of the stages resolve, create");
});
