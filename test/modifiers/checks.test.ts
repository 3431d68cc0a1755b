import pl from "nodejs-polars";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { execute } from "../../src/runtime/execute.js";
import { buildGraph } from "../../src/graph/build.js";
import {
  checkOutput,
  checkOutputCustom,
  DataValidationError,
  decorate,
  schema,
  type CheckResult,
  type Modifier,
} from "../../src/modifiers/index.js";
import { defineModule } from "../../src/modules/define.js";
import { flowOf, namesOf, plain } from "./flow.js";

async function check(modifier: Modifier, value: unknown) {
  const graph = buildGraph([defineModule("m", { f: decorate(() => value, modifier) })]);
  const { name } = [...graph.nodes.values()].find(({ role }) => role === "check")!;
  const { passes, message, rows } = (await execute(graph, { outputs: [name] }))[name] as CheckResult;
  return { name, passes, message, rows: plain(rows) };
}

const series = (...values: unknown[]) => pl.Series("s", values);
const day = (number: number) => new Date(Date.UTC(2026, 0, number));

describe("rules", () => {
  test.each<[Parameters<typeof checkOutput>[0], string, unknown[], unknown[]]>([
    [
      { range: [0, 5] },
      "range",
      [0, 5, 5n, series(0, 5), series(1, 5).cast(pl.Int64), [0, 5], []],
      [6, NaN, null, series(1, 6), series(1, null), [NaN]],
    ],
    [{ range: [0, Infinity] }, "range", [series(1e300)], [series(1, NaN)]],
    [
      { range: [day(1), day(3)] },
      "range",
      [day(3), series(day(1), day(3)), series(day(3)).cast(pl.Date)],
      [day(4), series(day(4))],
    ],
    [
      { valuesIn: [1, "a"] },
      "values_in",
      [1, "a", series(1, NaN, null), series("a"), [1, "a"]],
      ["1", null, series(1, 2), ["b"]],
    ],
    [
      { dataType: "number" },
      "data_type",
      [1, series(1.5), series(1).cast(pl.Int32)],
      ["1", null, series("a")],
    ],
    [{ dataType: pl.Utf8 }, "data_type", [series("a")], [series(1), 1]],
    [{ dataType: Date }, "data_type", [day(1)], [1]],
    [
      { maxFractionNans: 0.5 },
      "max_fraction_nans",
      [series(1, NaN), series("a", null), []],
      [series(1, NaN, null), [undefined]],
    ],
    [{ maxStandardDev: 1 }, "max_standard_dev", [series(1, 2, 3, NaN)], [series(1, 3)]],
    [{ meanInRange: [2, 3] }, "mean_in_range", [series(1, 3, null), [3, NaN]], [series(1, 2), []]],
    [{ allowNans: false }, "allow_nans", [series(1), ["a"]], [series(1, NaN), series("a", null)]],
    [{ allowNone: false }, "allow_none", [0, ""], [null, undefined]],
    [{ contains: ["a", "b"] }, "contains", ["ab"], ["a"]],
    [{ doesNotContain: ["a", "b"] }, "does_not_contain", ["c"], ["cb"]],
  ])("%o is the node f_%s_validator", async (rule, name, good, bad) => {
    for (const value of good)
      expect(await check(checkOutput(rule), value)).toMatchObject({
        name: `f_${name}_validator`,
        passes: true,
      });
    for (const value of bad) expect(await check(checkOutput(rule), value)).toMatchObject({ passes: false });
  });

  test("a failure counts the offending rows and shows the first twenty", async () => {
    expect(await check(checkOutput({ range: [0, 5] }), series(1, 9, null))).toMatchObject({
      message: "2 of 3 values are missing (1) or outside [ 0, 5 ].",
      rows: { row: [1, 2], value: [9, null] },
    });
    const many = await check(checkOutput({ range: [0, 5] }), new Array(1000).fill(6));
    expect(many.message).toBe("1000 of 1000 values are outside [ 0, 5 ].");
    expect((await check(checkOutput({ range: [0, 5] }), series(1, null))).message).toContain(
      "is missing, which",
    );
    expect((many.rows as { row: number[] }).row).toHaveLength(20);
  });

  test("a value that a rule cannot judge is an error", async () => {
    await expect(check(checkOutput({ range: [0, 1] }), pl.DataFrame({ a: [1] }))).rejects.toThrow(
      "the value is a DataFrame",
    );
    await expect(check(checkOutput({ meanInRange: [0, 1] }), series("a"))).rejects.toThrow("Cast it");
  });
});

describe("importance", () => {
  const NINE = `function f() { return 9 }`;

  test("a warning passes the value on through an alias, and its check is computed with it", async () => {
    const flow = await flowOf(`@checkOutput({ range: [0, 5] }) ${NINE}`);
    const checks: unknown[] = [];
    const afterNode = ({ node, value }: { node: { role: string }; value?: unknown }) =>
      node.role === "check" && checks.push(value);
    expect(await flow.run(["f"], { hooks: [{ afterNode }] })).toEqual({ f: 9 });
    expect(checks).toEqual([{ passes: false, message: "9 is not within [ 0, 5 ]." }]);
    expect(flow.names.map((name) => `${name} ${flow.node(name).role}`)).toEqual([
      "f_raw raw",
      "f_range_validator check",
      "f alias",
    ]);
  });

  test("fail lists every failure, and the raw value and the checks can still be asked for", async () => {
    const flow = await flowOf(`@checkOutput({ dataType: "string" })
      @checkOutput({ range: [0, 5], valuesIn: [1], allowNone: false, importance: "fail" }) ${NINE}`);
    const { cause } = (await flow.get("f").catch((error: unknown) => error)) as Error;
    expect(cause).toMatchObject({
      name: DataValidationError.name,
      checks: [{ name: "f_range_validator" }, { name: "f_values_in_validator" }],
    });
    expect(String(cause)).toMatch(
      /did not pass 2 checks:\n- f_range_validator: 9 .*\n- f_values_in_validator: 9/,
    );
    expect(await flow.run(["f_raw", "f_data_type_validator"])).toMatchObject({
      f_raw: 9,
      f_data_type_validator: { passes: false },
    });
    expect(await flow.run(["f"], { overrides: { f: 10 } })).toEqual({ f: 10 });
  });
});

test("it checks each output, or the nodes that target names", async () => {
  const source = (options: string) =>
    `@checkOutput({ allowNone: false, ${options} }) @extractFields("a") function t() {}`;
  expect(await namesOf(source(""))).toEqual(["t", "a_raw", "a_allow_none_validator", "a"]);
  expect(await namesOf(source(`target: "t"`))).toEqual(["a", "t_raw", "t_allow_none_validator", "t"]);
});

describe("checkOutputCustom", () => {
  const people = pl.DataFrame({ row: ["a", "b"], age: [30, -1] });
  const offender = { _row: [1], row: ["b"], age: [-1] };

  test("takes functions, async too, and validator objects", async () => {
    const _positive = async (x: number) => x > 0;
    expect(await check(checkOutputCustom(_positive), -1)).toMatchObject({
      name: "f_positive_validator",
      passes: false,
    });
    const even = { name: "even", validate: (x: number) => ({ passes: x % 2 === 0, message: "Parity." }) };
    expect(await check(checkOutputCustom(even), 2)).toMatchObject({
      name: "f_even",
      passes: true,
      message: "Parity.",
    });
    expect(await namesOf(`@checkOutputCustom(() => true, () => true) function f() {}`)).toContain(
      "f_custom_validator_1",
    );
    await expect(check(checkOutputCustom((() => undefined) as never), 1)).rejects.toThrow(
      "must return a boolean",
    );
  });

  test("a boolean Series picks out the offending rows", async () => {
    const result = await check(
      checkOutputCustom((frame: pl.DataFrame) => frame.getColumn("age").gt(0)),
      people,
    );
    expect(result).toMatchObject({ message: "1 of 2 rows is rejected.", rows: offender });
  });

  test.each([
    ["zod", z.object({ age: z.number().min(0) })],
    ["zod, of an array", z.array(z.object({ age: z.number().min(0) }))],
    ["valibot", v.object({ age: v.pipe(v.number(), v.minValue(0)) })],
  ])("a Standard Schema (%s) checks the rows of a frame", async (_, standard) => {
    expect(await check(checkOutputCustom(standard), people)).toMatchObject({
      message: expect.stringMatching(/^row 1, age: /),
      rows: offender,
    });
    expect(await check(checkOutputCustom(standard), people.head(1).lazy())).toMatchObject({ passes: true });
  });

  test("a Standard Schema checks plain data, the items of a Series, and the number of rows", async () => {
    expect(
      (await check(checkOutputCustom(z.object({ a: z.object({ b: z.string() }) })), { a: { b: 1 } })).message,
    ).toMatch(/^a\.b: /);
    expect((await check(checkOutputCustom(z.number().max(1)), series(1, 2))).rows).toEqual({
      row: [1],
      value: [2],
    });
    expect((await check(checkOutputCustom(z.array(z.object({})).min(3)), people)).message).toMatch(/>=3/);
  });
});

test("schema names each column that is missing, of another type, or, if strict, extra", async () => {
  const frame = pl.DataFrame({ id: ["a"], agee: [1], ok: [true] });
  expect(await check(schema({ id: pl.Utf8, agee: "number", ok: "Bool" }), frame.lazy())).toMatchObject({
    passes: true,
  });
  expect(
    (await check(schema({ id: "Int64", age: pl.Float64, agee: "Float64" }, { strict: true }), frame)).message,
  ).toBe('"id" is String, not Int64. The column "age" is missing. The column "ok" is not in the schema.');
});

test.each([
  [`@checkOutput({ rang: [0, 1] })`, /@checkOutput on "f": there is no option "rang". Did you mean "range"/],
  [
    `@checkOutput({ allowNone: false, importance: "error" })`,
    /no importance "error". Choose from "warn", "fail"/,
  ],
  [`@checkOutput({})`, /it needs a rule/],
  [`@checkOutput({ range: [1, 0] })`, /range takes \[low, high\]/],
  [`@checkOutput({ range: [0, 1] })`, /range does not apply to pl.DataFrame. Extract the columns/],
  [`@checkOutput({ allowNans: true })`, /allowNans takes false/],
  [
    `@checkOutput({ allowNone: true }) @checkOutput({ allowNone: false })`,
    /"f_allow_none_validator" would be defined more than once/,
  ],
  [`@checkOutputCustom(3)`, /a validator is a function/],
  [`@schema({ a: "Flaot64" })`, /Did you mean "Float64"/],
])("%s is refused", async (modifiers, message) => {
  await expect(flowOf(`${modifiers} function f(): pl.DataFrame {}`)).rejects.toThrow(message);
});
