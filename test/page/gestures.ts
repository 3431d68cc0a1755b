// Random things that a person does to a page.
import fc from "fast-check";

const digit = fc.integer({ min: 1, max: 3 });
const node = fc.constantFrom("a", "b", "c", "d");
const moduleName = fc.constantFrom("m1", "m2", "m3", "u1", "u2");
const text = (make, ...parts) => fc.tuple(...parts).map((values) => make(...values));

/** `ran` is told all that the result is made from, so that a needless run shows. */
const body = (name, expression, ...inputs) =>
  `{ ran(JSON.stringify([${JSON.stringify(`${name} ${expression} `)}, ${inputs}])); return ${expression}; }`;

const definitions = [
  text((n) => `%%module m1\nfunction a() ${body("a", n)}\nfunction d() ${body("d", 7)}`, digit),
  text(
    (n) => `%%module m1\nconst K = ${n};\nfunction a() ${body("a", 1)}\nfunction d() ${body("d", "K", "K")}`,
    digit,
  ),
  text(
    (n) =>
      `%%module m2\nfunction b(a, rate = ${n}) ${body(`b ${n}`, "a * rate", "a", "rate", "[...arguments].pop()")}`,
    digit,
  ),
  text((n) => `%%module m2\nfunction b(a) ${body("b", `a + x + ${n}`, "a", "x")}`, digit),
  text((n) => `%%module m3\nfunction c(b) ${body("c", `b + list.length + ${n}`, "b", "list")}`, digit),
  text((n) => `%%module m3\nconst T = x * ${n};\nfunction c(d) ${body("c", "d + T", "d", "T")}`, digit),
  text(
    (n) =>
      `%%module m3 --show_results\nfunction c(a) ${body("c", `helper(a) + ${n}`, "a", "helper(0)", "`${helper}`.replace(/\\/\\*.*?\\*\\//, '')")}`,
    digit,
  ),
  fc.constant(
    `%%module m3\n@config.when({ mode: "p" })\nfunction c__p(a) ${body("cp", "a + 10", "a")}\n@config.whenNot({ mode: "p" })\nfunction c__q(a) ${body("cq", "a + 20", "a")}`,
  ),
  fc.constant(
    `%%module m4\nimport { readFileSync } from "node:fs";\nfunction d() { return Number(readFileSync(FILE, "utf8")); }`,
  ),
  text((n) => `%%module m5\nfunction a() ${body("a5", n + 4)}`, digit),
  text(
    (part, n) => `%%incr_cell_to_module m6 ${part}\nfunction ${part === 1 ? "d" : "c"}() { return ${n}00; }`,
    fc.constantFrom(1, 2),
    digit,
  ),
];

const mutation = text(
  (target, name, expression) => `%%mutate ${target} as ${name}\n${expression}`,
  node,
  fc.constantFrom("u1", "u2", "u3"),
  fc.constantFrom("it + 5", "it * 2", "it - x", "it + d"),
);

const commands = [
  text((n) => `%inputs rate=${n}`, digit),
  text((mode) => `%config mode=${mode}`, fc.constantFrom("p", "q")),
  text((name, n) => `%overrides ${name}=${n}0`, node, digit),
  fc.constantFrom("%overrides --clear", "%inputs { rate: x }", "%undo", "%redo"),
  text((verb, name) => `%${verb} ${name}`, fc.constantFrom("drop", "disable", "enable"), moduleName),
];

const plain = [
  text((n) => `let x = ${n};`, digit),
  text((n) => `const list = [${n}];`, digit),
  text((n) => `function helper(v) { return v + x * ${n}; }`, digit),
  fc.constantFrom(
    "x += 1;",
    "x = a;",
    "list.push(x);",
    "const same = list;",
    "same.push(0);",
    "[list].forEach((l) => l.pop());",
  ),
  fc.constantFrom(
    "const d = 99;",
    "const y = b * 2;",
    "const count = (() => { let n = 0; return () => ++n; })();",
  ),
];

const readers = [
  text((name) => `%show ${name}`, node),
  node,
  text((name) => `await flow.execute(["${name}"])`, node),
  fc.constantFrom(
    "x",
    "y",
    "list",
    "same.length",
    "helper(1)",
    "count()",
    "m1.a()",
    "a + x",
    "%sweep b rate=1,2",
  ),
  fc.constantFrom('require("node:fs").readFileSync(FILE, "utf8")', "", "throw new Error('no')"),
  text((name) => `%watch ${name}`, node),
];

const code = fc.oneof(
  { weight: 2, arbitrary: fc.oneof(...definitions) },
  { weight: 2, arbitrary: mutation },
  { weight: 1, arbitrary: fc.oneof(...commands) },
  { weight: 2, arbitrary: fc.oneof(...plain) },
  { weight: 4, arbitrary: fc.oneof(...readers) },
);

const place = fc.nat(30);
const gesture = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), at: place, ...fields });

const gestures = fc.oneof(
  { weight: 4, arbitrary: gesture("run") },
  { weight: 3, arbitrary: gesture("insert", { code, runs: fc.boolean() }) },
  { weight: 2, arbitrary: gesture("retype", { digit, runs: fc.boolean() }) },
  { weight: 2, arbitrary: gesture("move", { to: place }) },
  { weight: 2, arbitrary: gesture("update") },
  gesture("edit", { code, runs: fc.boolean() }),
  gesture("copy", { to: place }),
  gesture("file", { digit }),
  ...["split", "merge", "delete", "undo", "text", "run all"].map((kind) => gesture(kind)),
);

/** A page starts with cells that give most names a value, so that few of the others fail. */
const start = fc.tuple(
  plain[0],
  plain[1],
  plain[2],
  fc.oneof(...definitions.slice(0, 2)),
  fc.oneof(...definitions.slice(2, 4)),
  fc.oneof(...definitions.slice(4, 8)),
);

export const pageHistories = fc.record({
  codes: text((first, rest) => [...first, ...rest], start, fc.array(code, { minLength: 2, maxLength: 7 })),
  gestures: fc.array(gestures, { minLength: 4, maxLength: 14 }),
});
