// Hand-written modules, put through real build tools. Each gives its right value or is refused, never a wrong value.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { minify } from "terser";
import { describe, expect, test } from "vitest";
import { Builder, declareParameters, decorate, does, inject, source } from "../../src/index.js";
import { temporaryFolder } from "../magics/notebook.js";
import { Project } from "./project.js";

/** The node `out` is 7 in each, given these inputs. */
const INPUTS = { qty: 3, rate: 4, e: 101, t: 102, n: 100, r: 103, o: 104 };
const SAFE = {
  destructured: "export const base = () => 3;\nexport const out = ({ base, rate = 0 }) => base + rate;",
  declared:
    'export function base() { return 3; }\nexport function out(base = 0, rate = 0) { return base + rate; }\nc.declareParameters(out, ["base", "rate"]);',
  pipedOnly:
    'export function out() { return 6; }\nc.decorate(out, c.pipeOutput(c.step((x) => x + 1).named("up")));',
};
const AT_RISK = {
  required: "export function base() { return 3; }\nexport function out(base) { return base + 4; }",
  optional: "export function base() { return 3; }\nexport function out(base = 0) { return base + 4; }",
  inputs: "export const out = (qty = 0, rate = 0) => qty + rate;",
  hiddenByConstant:
    "const rate = Date.now();\nexport const at = () => rate;\nexport function out(rate = 0) { return rate + 3; }",
  oneLetter:
    "export const a = () => 9, i = () => 8, u = () => 1;\nexport function out(qty) { return qty + 4; }",
  anonymous: 'export const out = c.decorate((qty = 0) => qty + 4, c.tag({ a: "b" }));',
  anonymousAndShort: 'export const out = c.decorate((n = 0) => n - 93, c.tag({ a: "b" }));',
  multiline: "export function out(qty = 0) { return qty + `a\n  b`.length - 1; }",
  step: "function _add(x, rate = 0) { return x + rate; }\nexport function out() { return 3; }\nc.decorate(out, c.pipeOutput(c.step(_add)));",
  mutation:
    'export function base() { return 4; }\nexport function out() { return 3; }\nexport function _add(x, base = 0) { return x + base; }\nc.decorate(_add, c.mutate("out"));',
  does: "function _minus(big, small) { return big - small + 6; }\nexport function out({ small, big }) {}\nc.decorate(out, c.does(_minus), c.inject({ big: c.source('rate'), small: c.source('qty') }));",
  doesByDefault:
    "function _add(qty = 0, ...others) { return qty * 2 + others[0] - 3; }\nexport function out({ rate, qty }) {}\nc.decorate(out, c.does(_add));",
  doesBesideConstant:
    "const qty = Date.now();\nexport const at = () => qty;\nfunction _add(qty = 0, ...others) { return qty * 2 + others[0] - 3; }\nexport function out({ rate, qty }) {}\nc.decorate(out, c.does(_add));",
  subdag:
    "function _base() { return 3; }\nfunction _sum(base = 0, rate = 0) { return base + rate; }\nexport function out({ sum }) { return sum; }\nc.decorate(out, c.subdag({ base: _base, sum: _sum }));",
  innerHelper:
    "const rate = Date.now();\nexport const at = () => rate;\nfunction _sum(rate = 0) { return rate + 3; }\nexport function out({ sum }) { return sum; }\nc.decorate(out, c.subdag({ sum: _sum }));",
};

const bundle = (entry, options = {}) =>
  buildSync({
    entryPoints: [entry],
    bundle: true,
    packages: "external",
    format: "esm",
    write: false,
    ...options,
  }).outputFiles[0].text;

const TOOLS = {
  tsx: undefined,
  "esbuild --bundle": (entry) => bundle(entry),
  "esbuild --minify": (entry) => bundle(entry, { minify: true }),
  "esbuild --minify --keep-names": (entry) => bundle(entry, { minify: true, keepNames: true }),
  "esbuild --minify-identifiers": (entry) => bundle(entry, { minifyIdentifiers: true }),
  terser: async (entry) => (await minify(bundle(entry), { module: true })).code,
};

async function outcomesAfter(tool, sources) {
  const project = new Project(temporaryFolder());
  const names = Object.keys(sources);
  for (const name of names) {
    project.write(`${name}.ts`, `import * as c from "cellflow";\n${sources[name]}`);
    if (tool) project.write(`built/${name}.js`, await tool(join(project.directory, `${name}.ts`)));
  }
  project.write(
    "run.mjs",
    `import { Builder } from "cellflow";
    const run = async (name) => {
      const module = await import(${tool ? "`./built/${name}.js`" : "`./${name}.ts`"});
      return (await new Builder().withModules(module).build().execute(["out"], { inputs: ${JSON.stringify(INPUTS)} })).out;
    };
    const outcomes = {};
    for (const name of ${JSON.stringify(names)}) outcomes[name] = await run(name).catch((error) => error.message);
    console.log(JSON.stringify(outcomes));`,
  );
  const loader = tool ? [] : ["--import", import.meta.resolve("tsx")];
  return JSON.parse(
    execFileSync(process.execPath, [...loader, join(project.directory, "run.mjs")]).toString(),
  );
}

const sevens = (sources) => Object.fromEntries(Object.keys(sources).map((name) => [name, 7]));

test("every module is right as it was written", async () => {
  const sources = { ...SAFE, ...AT_RISK };
  expect(await outcomesAfter(readFileSync, sources)).toEqual(sevens(sources));
});

test.each(Object.entries(TOOLS))("after %s a module is right or refused", async (_, tool) => {
  const outcomes = await outcomesAfter(tool, { ...SAFE, ...AT_RISK });
  expect(outcomes).toMatchObject(sevens(SAFE));
  const others = Object.entries(outcomes).filter(([, outcome]) => outcome !== 7);
  expect(others.filter(([, outcome]) => !/looks renamed.*declareParameters/.test(outcome))).toEqual([]);
  expect(others.length).toBeGreaterThan(0);
});

const valueOf = async (functions, inputs = {}) =>
  (await new Builder().withModules(functions).build().execute(["out"], { inputs })).out;

describe("names that no tool has changed are trusted", () => {
  test("short ones, in an anonymous arrow", async () => {
    expect(await valueOf({ out: decorate((x) => x + 1, inject({ x: source("y") })) }, { y: 1 })).toBe(2);
  });

  test("short ones, in a short function that is listed under another name", async () => {
    const f = (x) => x + 1;
    expect(await valueOf({ out: f }, { x: 1 })).toBe(2);
  });

  test("numbered ones, beside the name without a number", async () => {
    expect(await valueOf({ x: () => 1, out: (x, x2) => x + x2 }, { x2: 2 })).toBe(3);
  });
});

describe("declareParameters", () => {
  test("gives parameters their names, and makes them optional", async () => {
    expect(await valueOf({ out: declareParameters((a, b) => [a, b], ["qty", "tip?"]) }, { qty: 1 })).toEqual([
      1,
      undefined,
    ]);
  });

  test("works for the implementation of does", async () => {
    const minus = declareParameters((a, b) => a - b, ["big", "small"]);
    const out = decorate(
      declareParameters((_a, _b) => {}, ["small", "big"]),
      does(minus),
    );
    expect(await valueOf({ out }, { big: 5, small: 2 })).toBe(3);
  });

  test.each([
    ["a parameter was added", (cost, tips) => cost + tips, ["cost"]],
    ["a parameter was renamed by hand", (price) => price, ["cost"]],
    ["two were swapped", (rate, cost) => cost / rate, ["cost", "rate"]],
    ["two short ones were swapped", (tax, qty) => qty / tax, ["qty", "tax"]],
    ["two letters were swapped", (y, x) => x / y, ["x", "y"]],
    ["one was given a short name by hand", (fee) => fee, ["cost"]],
  ])("notices that %s", (_, fn, names) => {
    expect(() => declareParameters(fn, names)).toThrow(/Make the two agree/);
  });

  test("says what it takes", () => {
    expect(() => declareParameters(() => 1, "cost")).toThrow(/takes a function and the names/);
  });
});
