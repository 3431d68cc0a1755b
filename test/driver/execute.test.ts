import { describe, expect, it } from "vitest";
import { Builder } from "../../src/index.js";
import { builderOf, driverOf, moduleOf, namesOf } from "./flows.js";

const BILL = `function cost(qty: number, rate: number): number { return qty * rate; }
  function bill(cost: number, tip: number = 5): number { return cost + tip; }`;
const inputs = { qty: 2, rate: 3 };
const bill = async (options: object, config = {}) =>
  (await (await driverOf(BILL, config)).execute(["bill"], options)).bill;

describe("inputs, config and overrides", () => {
  it("fill parameters, and a given null is passed as null", async () => {
    expect(await bill({ inputs })).toBe(11);
    expect(await bill({ inputs: { ...inputs, tip: 1 } })).toBe(7);
    expect(await bill({ inputs: { ...inputs, tip: null } })).toBe(6);
  });

  it("belong to one run, also where runs of one driver overlap or differ in their names", async () => {
    const driver =
      await driverOf(`async function wait(ms: number) { await new Promise((end) => setTimeout(end, ms)); }
      function echo(wait, word: string, mark: string = ".") { return word + mark; }`);
    const echo = async (own: object, overrides = {}) =>
      (await driver.execute(["echo"], { inputs: { ms: 0, ...own }, overrides })).echo;
    const runs = [
      echo({ ms: 20, word: "a" }),
      echo({ word: "b" }),
      echo({ word: "c", mark: "!" }),
      echo({ word: "d" }, { echo: "e" }),
      echo({ word: "d" }, { echo: "f" }),
      echo({ word: "g" }),
    ];
    expect(await Promise.all(runs)).toEqual(["a.", "b.", "c!", "e", "f", "g."]);
    await expect(echo({})).rejects.toThrow(/Missing input "word"/);
  });

  it("are all reported at once, missing or of the wrong type", async () => {
    await expect(bill({})).rejects.toThrow(
      /2 problems:\n- Missing input "qty", needed by cost.*\n- Missing input "rate"/,
    );
    await expect(bill({ inputs: { tip: "1" } })).rejects.toThrow(
      /^3 problems:\n- The input "tip" is the string '1', but "bill" .* expects number.\n- Missing/,
    );
    await expect(bill({ inputs: { qty: 2 } }, { rate: [3] })).rejects.toThrow(
      /config value "rate" is the array/,
    );
  });

  it("may not share a key, even with equal values", async () => {
    await expect(bill({ inputs }, { qty: 2 })).rejects.toThrow(
      /"qty" is given both as config and as an input/,
    );
  });

  it("let an override stand in, unchecked and without what lies above it", async () => {
    expect(await bill({ overrides: { cost: 100 } })).toBe(105);
    expect(await bill({ overrides: { cost: "1" }, inputs: { qty: "unused" } })).toBe("15");
    expect(await bill({ inputs, overrides: { qty: 10 } })).toBe(35);
    expect(await bill({ inputs: { qty: 2 }, overrides: { rate: 10 } }, { rate: 3 })).toBe(25);
  });

  it("pass over an unknown input, and refuse an unknown override", async () => {
    expect(await bill({ inputs: { ...inputs, other: 1 } })).toBe(11);
    await expect(bill({ inputs, overrides: { cots: 1 } })).rejects.toThrow(/Did you mean "cost"/);
  });

  it("replace a node through config, and not through an input", async () => {
    expect(await bill({}, { cost: 50 })).toBe(55);
    await expect(bill({ inputs: { ...inputs, cost: 50 } })).rejects.toThrow(/as an override/);
  });

  it("can be asked for", async () => {
    const driver = await driverOf(BILL, { rate: 3 });
    expect(await driver.execute(["qty", "rate", "tip"], { inputs: { qty: 2 } })).toEqual({
      qty: 2,
      rate: 3,
      tip: undefined,
    });
    await expect(driver.execute(["bil"])).rejects.toThrow(/Did you mean "bill"/);
  });

  it("give way to a node, which a default does too", async () => {
    const driver = await driverOf(`${BILL} function tip(pct: number) { return pct; }`);
    await expect(driver.execute(["bill"], { inputs })).rejects.toThrow(/Missing input "pct"/);
  });

  it("are required without a default, and each function keeps its own", async () => {
    const driver = await driverOf(
      "function a(k = 1) { return k; } function b(k = 2) { return k; } function c(n: number | null) {}",
    );
    expect(await driver.execute(["a", "b"])).toEqual({ a: 1, b: 2 });
    await expect(driver.execute(["c"])).rejects.toThrow(/Missing input "n"/);
  });

  it("in the wrong place are pointed out", async () => {
    await expect(bill(inputs)).rejects.toThrow(/no option "qty".*"inputs"/);
    await expect((await driverOf(BILL)).execute("bill" as never)).rejects.toThrow(/a list of names/);
  });
});

describe("the graph", () => {
  it("has no node for a helper, an import or an excluded function", async () => {
    const driver = await driverOf(
      'import { join } from "node:path"; function _h() {} @exclude() function e() {} function f() {}',
    );
    expect(namesOf(driver.listAvailableVariables())).toEqual(["f"]);
  });

  it("takes the last of two functions in a module, and in two modules only if allowed", async () => {
    const twice = await builderOf("function f() { return 1; } function f() { return 2; }");
    expect(await twice.build().execute(["f"])).toEqual({ f: 2 });
    const both = twice.withModules(await moduleOf("function f() { return 3; }", "later"));
    expect(() => both.build()).toThrow(/allowModuleOverrides/);
    expect(await both.allowModuleOverrides().build().execute(["f"])).toEqual({ f: 3 });
  });

  it("refuses a cycle, with its path", async () => {
    await expect(driverOf("function a(b) {} function b(a) {}")).rejects.toThrow(/a → b → a/);
  });

  it("runs depth first, in the order of parameters, and only what is needed", async () => {
    const order: string[] = [];
    const builder = await builderOf(
      "function a() {} function b(c) {} function c() {} function d(b, a) {} function e() {}",
    );
    await builder
      .withHooks({ beforeNode: ({ node }) => order.push(node.name) })
      .build()
      .execute(["d"]);
    expect(order).toEqual(["c", "b", "a", "d"]);
  });

  it("does not check what a node returns", async () => {
    const driver = await driverOf(
      'function f(): number { return "x" as never; } function g(f: number) { return f; }',
    );
    expect(await driver.execute(["g"])).toEqual({ g: "x" });
  });
});

describe("a fan-out", () => {
  const FAN = `@parallelizable() function* item(n: number): Generator<number> { for (let i = 0; i < n; i++) yield i; }
    function sq(item: number): number { return item ** 2 + 1; }
    @collect("sq") function total(sq: number[]): number[] { return sq; }`;

  it("needs no switch, passes the type checks, and makes no nodes per item", async () => {
    const driver = await driverOf(FAN);
    expect(await driver.execute(["total", "sq"], { inputs: { n: 3 } })).toEqual({
      total: [1, 2, 5],
      sq: [1, 2, 5],
    });
    expect(await driver.execute(["total"], { inputs: { n: 0 } })).toEqual({ total: [] });
    expect(namesOf(driver.listAvailableVariables())).toEqual(["item", "sq", "total", "n"]);
  });

  it("may be collected twice, and nested", async () => {
    const driver = await driverOf(`${FAN}
      @parallelizable() function part(sq: number): number[] { return [sq, sq]; }
      @collect("part") function pair(part: number[]): number { return part[0] + part[1]; }
      @collect("pair") function pairs(pair: number[]) { return pair; }`);
    expect(await driver.execute(["total", "pairs"], { inputs: { n: 2 } })).toEqual({
      total: [1, 2],
      pairs: [2, 4],
    });
  });
});

it("stops at a signal, and starts no further node", async () => {
  const controller = new AbortController();
  let hasRun = false;
  const slow = () =>
    new Promise((resolve) => setImmediate(() => resolve(controller.abort(new Error("enough")))));
  const driver = new Builder()
    .withModules({ slow, after: ({ slow }: { slow: unknown }) => (hasRun = true) })
    .build();
  await expect(driver.execute(["after"], { signal: controller.signal })).rejects.toThrow("enough");
  await new Promise(setImmediate);
  expect(hasRun).toBe(false);
});

it("validates a run without running it", async () => {
  const driver = await driverOf('function f(n: number) { throw new Error("ran"); }');
  expect(() => driver.validateExecution(["f"], { inputs: { n: 1 } })).not.toThrow();
  expect(() => driver.validateExecution(["f"])).toThrow(/Missing input "n"/);
  expect(() => driver.validateExecution(["f"], { inputs: { n: "1" } })).toThrow(/expects number/);
});
