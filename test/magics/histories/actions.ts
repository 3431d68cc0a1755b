// What a user may do to a notebook, as data, and the cell that does it.
import fc from "fast-check";

export const NODES = ["a", "b", "c", "d"];
const MODULES = ["m0", "m1", "m2"];
const MUTATIONS = ["u0", "u1", "u2"];

/** Every value is a list of numbers. Each way that a function can get its number, as code. */
export const TERMS = {
  literal: (k) => `${k}`,
  constant: () => "K",
  helper: () => "_outer()",
  variable: () => "rate",
  list: () => "weights.length + weights[0]",
  shared: () => "shift(1)",
  atTopLevel: () => "DOUBLE_RATE",
  input: () => "n",
  parameter: () => "rate",
  reversing: () => "PAIR.reverse()[0]",
  throughAlias: () => "_grow(PAIR)",
  counting: () => "++calls",
  lazy: () => "(memo ??= rate)",
  throws: () => "_fail()",
};

export const FIRST_CELL =
  "let rate = 1; const weights = [1]; function shift(x: number): number { return x + rate * 1; }";

const small = fc.integer({ min: 0, max: 3 });
const node = fc.constantFrom(...NODES);
const anyModule = fc.constantFrom(...MODULES, ...MUTATIONS);
const usual = Object.keys(TERMS).filter((term) => term !== "throws");
const term = fc.oneof({ weight: 15, arbitrary: fc.constantFrom(...usual) }, fc.constant("throws"));
const kind = (type, fields = {}) =>
  fc.record({ type: fc.constant(type), ...fields }, { noNullPrototype: true });

const definition = fc
  .record({
    name: node,
    needs: fc.subarray(NODES, { maxLength: 2 }),
    term,
    k: small,
    inPlace: fc.boolean(),
    isAsync: fc.boolean(),
    hasVariants: fc.constantFrom(false, false, false, true),
    mayCycle: fc.constantFrom(...Array(11).fill(false), true),
  })
  .map((each) => ({ ...each, needs: each.needs.filter((name) => each.mayCycle || name < each.name) }));

const define = kind("define", {
  module: fc.constantFrom(...MODULES),
  constant: small,
  functions: fc.uniqueArray(definition, { minLength: 1, maxLength: 4, selector: ({ name }) => name }),
  input: fc.option(small, { nil: undefined, freq: 2 }),
});
const mutate = kind("mutate", {
  module: fc.constantFrom(...MUTATIONS),
  target: node,
  other: fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, node),
  term: fc.constantFrom("literal", "variable", "shared"),
  k: small,
  inPlace: fc.boolean(),
  isShort: fc.boolean(),
});

const action = fc.oneof(
  { weight: 4, arbitrary: define },
  { weight: 6, arbitrary: mutate },
  { weight: 2, arbitrary: kind("undo") },
  kind("redo"),
  kind("again", { module: anyModule }),
  kind("comment", { module: anyModule }),
  { weight: 2, arbitrary: kind("edit", { module: anyModule, k: small }) },
  kind("drop", { module: anyModule }),
  kind("disable", { module: anyModule }),
  kind("enable", { module: anyModule }),
  kind("move", { module: anyModule, before: anyModule }),
  kind("set", { as: fc.constantFrom("config", "inputs"), key: fc.constant("n"), value: small }),
  kind("set", { as: fc.constant("config"), key: fc.constant("mode"), value: fc.constantFrom("x", "y") }),
  kind("set", { as: fc.constant("overrides"), key: node, value: small.map((k) => [k]) }),
  kind("clear", { as: fc.constantFrom("config", "inputs", "overrides") }),
  kind("assign", { value: small, redeclares: fc.boolean() }),
  kind("push", { value: small }),
  kind("helper", { factor: small }),
  kind("spoil", { node }),
  kind("recompute", { node }),
  kind("broken", { module: anyModule, how: fc.constantFrom("syntax", "throws", "modifier") }),
);

/** Each step is an action, and the nodes that are read after it. Those that are not stay stale for a while. */
export const histories = fc
  .tuple(
    define,
    fc.array(fc.tuple(action, fc.oneof({ weight: 3, arbitrary: fc.constant(NODES) }, fc.subarray(NODES))), {
      minLength: 4,
      maxLength: 20,
      size: "max",
    }),
  )
  .map(([first, steps]) => {
    const functions = NODES.map((name, index) => ({
      name,
      needs: NODES.slice(Math.max(0, index - 1), index),
      term: "literal",
      k: index,
      ...first.functions.find((each) => each.name === name && !each.mayCycle),
    }));
    return [[{ ...first, functions, input: 1 }, NODES], ...steps];
  });

function functionSource(module, { name, needs, term, k, inPlace, isAsync }, variant) {
  const parameters = [
    ...needs.map((need) => `${need}: number[]`),
    ...(term === "input" ? ["n: number"] : term === "parameter" ? ["rate: number"] : []),
  ];
  const own = variant ? `${name}__${variant}` : name;
  const number = `${TERMS[term](k)}${variant === "x" ? " + 100" : ""}`;
  const [first = "([] as number[])", ...others] = needs;
  const rest = [...others.map((other) => `...${other}`), number].join(", ");
  const body = inPlace
    ? `const out = ${first}; out.push(${rest}); return out;`
    : `return [...${first}, ${rest}];`;
  const modifier = { x: '@config.when({ mode: "x" })\n', other: "@config.otherwise()\n" }[variant] ?? "";
  const type = isAsync ? "Promise<number[]>" : "number[]";
  return `${modifier}${isAsync ? "async " : ""}function ${own}(${parameters.join(", ")}): ${type} { ran("${module}/${own}"); ${body} }`;
}

export function moduleCell(spec) {
  const comment = spec.comments ? `\n// ${"note ".repeat(spec.comments)}` : "";
  if (spec.type === "mutate") {
    const { module, target, other, term, k, inPlace, isShort } = spec;
    const isDependency = other !== undefined && other !== target;
    const added = `${TERMS[term](k)}${isDependency ? ` + ${other}.length` : ""}`;
    const [before, result] = inPlace
      ? [`it.reverse(); it.push(${added}); `, "it"]
      : ["", `[${added}, ...it]`];
    const trace = `ran("${module}/${target}"); ${before}`;
    if (isShort) return `%%mutate ${target} as ${module}${comment}\n${trace}${result}`;
    return `%%module ${module}${comment}\n@mutate(${target})\nfunction _step(it: number[]${isDependency ? `, ${other}: number[]` : ""}): number[] { ${trace}return ${result}; }`;
  }
  const uses = (term) => spec.functions.some((each) => each.term === term);
  return [
    `%%module ${spec.module}${spec.input === undefined ? "" : ` -i n=${spec.input}`}${comment}`,
    `const K = ${spec.constant};`,
    "const PAIR = [K, 7]; let calls = 0, memo;",
    "function _grow(list: number[]): number { return list.push(0); }",
    uses("atTopLevel") && "const DOUBLE_RATE = rate * 2;",
    "function _inner(): number { return K + rate; }",
    "const _outer = (): number => _inner() + 1;",
    'function _fail(): number { throw new Error("on purpose"); }',
    ...spec.functions.flatMap((each) =>
      (each.hasVariants ? ["x", "other"] : [undefined]).map((variant) =>
        functionSource(spec.module, each, variant),
      ),
    ),
  ]
    .filter(Boolean)
    .join("\n");
}

const BROKEN = {
  syntax: "function a( {",
  throws: 'function a() { return []; }\nthrow new Error("no");',
  modifier: "@config.when(3)\nfunction a() { return []; }",
};

export function cellFor(action) {
  switch (action.type) {
    case "define":
    case "mutate":
      return moduleCell(action);
    case "undo":
    case "redo":
      return `%${action.type}`;
    case "drop":
    case "disable":
    case "enable":
      return `%${action.type} ${action.module}`;
    case "move":
      return `%mutations --move ${action.module} --before ${action.before}`;
    case "set":
      return `%${action.as} ${action.key}=${JSON.stringify(action.value)}`;
    case "clear":
      return `%${action.as} --clear`;
    case "assign":
      return `${action.redeclares ? "let " : ""}rate = ${action.value};`;
    case "push":
      return `weights.unshift(${action.value});`;
    case "helper":
      return `function shift(x: number): number { return x + rate * ${action.factor}; }`;
    case "spoil":
      return `${action.node}.fill(-1).push(-1);`;
    case "recompute":
      return `%recompute ${action.node}`;
    case "broken":
      return `%%module ${action.module}\n${BROKEN[action.how]}`;
  }
}
