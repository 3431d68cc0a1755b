import { expect, test } from "vitest";
import { graphOf } from "../../cli/flows/load.js";
import { versionsOf } from "../../cli/flows/versions/index.js";
import { loadFirst, type Files } from "./flows.js";

async function hashes(files: Files) {
  const flow = await loadFirst(files);
  const { nodes, inactive, flow: whole } = versionsOf(flow, graphOf(flow));
  return new Map([...nodes, ...inactive, ["flow", whole]]);
}

/** The names whose hashes an edit changes. Each version is loaded from another folder. */
async function changedBy(files: Files, from: string, to: string) {
  const edited = JSON.parse(JSON.stringify(files), (_, each) =>
    typeof each === "string" ? each.replace(from, to) : each,
  );
  expect(edited).not.toEqual(files);
  const [before, after] = [await hashes(files), await hashes(edited)];
  return [...after.keys()].filter((name) => before.get(name) !== after.get(name)).join(" ");
}

const FILES = {
  "flow.ts": `
    import { join } from "node:path";
    import { decorate, pipeOutput, step, value } from "cellflow";
    import { scale } from "./lib/index.js";
    import * as units from "./lib/units.js";
    import limits from "./limits.json";
    import old from "./old.cjs";
    const RATE = 1.1;
    const STARTED = { at: Date.now(), id: Math.random(), here: join(import.meta.dirname, "x") };
    const TABLE = new Map<string, number>();
    function _fill() { TABLE.set("a", 41); }
    _fill();
    function _round(x: number) { return Math.round(x * RATE); }
    function _add(x: number, n: number) { return x + n; }
    export function price(base: number) { return _round(base); }
    export function stamp() { return STARTED; }
    export function looked() { return TABLE.get("a"); }
    export function scaled(price: number) { return scale(price); }
    export function metres() { return units.METRE; }
    export function capped() { return limits.most + old.least; }
    export function piped() { return 5; }
    decorate(piped, pipeOutput(step(_add, { n: value(3) })));
    @inject({ path: value(import.meta.dirname) }) function placed(path: string) { return path; }
    @mutate(metres) function _stretch(x: number) { return x * 7; }
    @config.when({ region: "EU" }) function tax__eu() { return 0.19; }`,
  "lib/index.ts": 'export * from "./scale.js";',
  "lib/scale.ts":
    "const FACTOR = 100;\nexport const scale = (x: number) => x * FACTOR;\nexport const unused = 17;",
  "lib/units.ts": "export const METRE = 1000;\nexport const MILE = 1609;",
  "limits.json": '{ "most": 99 }',
  "old.cjs": "exports.least = 23;",
};

test.each([
  ["a comment", "const RATE", "/** Why. */ // Really.\nconst RATE"],
  ["spacing", "{ return _round(base); }", "{\r\n\treturn _round( base )\r\n}"],
  ["brackets and quotes", 'return TABLE.get("a");', "return (TABLE.get('a'));"],
  ["a type", "price(base: number)", "price(base: 1 | 2): number"],
  ["export", "export function stamp", "function stamp"],
  ["an export that no node reaches", "17", "18"],
  ["another member of a namespace", "1609", "1610"],
  ["the layout of JSON", '{ "most": 99 }', '{\n  "most":99\n}\n'],
])("%s changes no hash, and nor do the folder and the time", async (_, from, to) => {
  expect(await changedBy(FILES, from, to)).toBe("");
});

test.each([
  ["a body", "scale(price)", "-scale(price)", "scaled"],
  ["brackets that group", "x * RATE", "x * (RATE + 0)", "price"],
  ["a helper", "Math.round", "Math.floor", "price"],
  ["a constant behind a helper", "1.1", "1.2", "price"],
  ["code that fills a constant", "41", "42", "looked"],
  ["a constant of a file behind an index", "FACTOR = 100", "FACTOR = 101", "scaled"],
  ["a member of a namespace", "METRE = 1000", "METRE = 1001", "metres"],
  ["imported JSON", "99", "98", "capped"],
  ["a CommonJS file", "23", "24", "capped"],
  ["an argument of a modifier", "value(3)", "value(4)", "piped"],
  ["a step", "x + n", "x - n", "piped"],
  ["a mutation", "x * 7", "x * 8", "metres"],
  ["a variant that is not selected", "0.19", "0.2", "tax__eu"],
])("%s changes the hashes of what reaches it, and the flow's", async (_, from, to, names) => {
  expect(await changedBy(FILES, from, to)).toBe(`${names} flow`);
});

test("a node that a factory makes changes with the factory's argument", async () => {
  const files = {
    "flow.ts": `import { defineModule } from "cellflow";
      const constant = (n: number) => () => n;
      export default defineModule("m", { a: constant(11) });`,
  };
  expect(await changedBy(files, "11", "12")).toBe("a flow");
});

test("a function that is decorated where it is written is a node, and changes with its modifiers", async () => {
  const files = {
    "flow.ts": `import { decorate, tag } from "cellflow";
      export const a = decorate(() => 11, tag({ owner: "x22" }));
      export const b = () => 1;`,
  };
  expect([await changedBy(files, "11", "12"), await changedBy(files, "22", "23")]).toEqual([
    "a flow",
    "a flow",
  ]);
});

test("a notebook's nodes change with the plain code that they reach, and with no other", async () => {
  const files = {
    "flow.ipynb": [
      "const rate = 11;\nconst sizes = [1];\nconst note = 33;",
      "sizes.push(22);\nconsole.log(note);",
      "%%module m\nfunction a(rate: number) { return rate; }\nfunction b() { return sizes.length; }",
      "%%mutate b as more\nit + 44",
    ],
  };
  expect(await changedBy(files, "11", "12")).toBe("a flow");
  expect(await changedBy(files, "22", "23")).toBe("b flow");
  expect(await changedBy(files, "44", "45")).toBe("b flow");
  expect(await changedBy(files, "33", "34")).toBe("");
  expect(await changedBy(files, "%%module m", "// Notes.\n%%module m --display")).toBe("");
});

test("a version follows what a flow's top level does to a file that it imports", async () => {
  const files = {
    "flow.ts": `import { setScale as set, scaled, options, padded } from "./lib.js";
      set(5);
      options.pad = 7;
      export function big() { return scaled(10); }
      export function wide() { return padded(10); }`,
    "lib.ts": `let scale = 1;
      export const options = { pad: 0 };
      export function setScale(n: number) { scale = n; }
      export const scaled = (x: number) => x * scale;
      export const padded = (x: number) => x + options.pad;`,
  };
  expect(await changedBy(files, "set(5)", "set(6)")).toBe("big flow");
  expect(await changedBy(files, "pad = 7", "pad = 8")).toBe("wide flow");
});
