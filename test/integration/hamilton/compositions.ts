import type { Dataflow } from "./dataflow.js";

const STEPS = {
  ts: `
function _add(x, n = 1) { return x + n }
function _dbl(x) { return x * 2 }`,
  python: `
def _add(x: int, n: int = 1) -> int: return x + n
def _dbl(x: int) -> int: return x * 2`,
};

const INNER = {
  ts: `
function net(gross, fee) { return gross - fee }
@config.when({ mode: "a" }) function out__a(net) { return net }
@config.when({ mode: "b" }) function out__b(net) { return net * 2 }`,
  python: `
def net(gross: int, fee: int) -> int: return gross - fee
@config.when(mode="a")
def out__a(net: int) -> int: return net
@config.when(mode="b")
def out__b(net: int) -> int: return net * 2`,
};

/** Pipes, mutations, inner dataflows and fan-out. */
export const COMPOSITIONS: Dataflow[] = [
  {
    name: "pipeInput",
    ts: `
${STEPS.ts}
@pipeInput(step(_add, { n: 3 }), step(_dbl), step(_add), step(_add))
function f(u, v) { return u + v }`,
    python: `
${STEPS.python}
@pipe_input(step(_add, n=3), step(_dbl), step(_add), step(_add))
def f(u: int, v: int) -> int: return u + v`,
    inputs: { u: 5, v: 1 },
  },
  {
    name: "pipeInput on another parameter, in a namespace",
    ts: `
${STEPS.ts}
@pipeInput(step(_dbl), { onInput: "v", namespace: "ns" })
function f(u, v) { return u + v }`,
    python: `
${STEPS.python}
@pipe_input(step(_dbl), on_input="v", namespace="ns")
def f(u: int, v: int) -> int: return u + v`,
    inputs: { u: 5, v: 1 },
  },
  {
    name: "two pipeInputs",
    ts: `
${STEPS.ts}
@pipeInput(step(_add))
@pipeInput(step(_dbl))
function f(u, v) { return u + v }`,
    python: `
${STEPS.python}
@pipe_input(step(_add))
@pipe_input(step(_dbl))
def f(u: int, v: int) -> int: return u + v`,
    inputs: { u: 5, v: 1 },
  },
  {
    name: "pipeInput with pipeOutput",
    ts: `
${STEPS.ts}
@pipeInput(step(_add))
@pipeOutput(step(_dbl))
function f(u, v) { return u + v }`,
    python: `
${STEPS.python}
@pipe_input(step(_add))
@pipe_output(step(_dbl))
def f(u: int, v: int) -> int: return u + v`,
    inputs: { u: 5, v: 1 },
  },
  {
    name: "pipeOutput",
    ts: `
${STEPS.ts}
@pipeOutput(step(_add, { n: source("u") }), step(_dbl), step(_add))
function f() { return 5 }`,
    python: `
${STEPS.python}
@pipe_output(step(_add, n=source("u")), step(_dbl), step(_add))
def f() -> int: return 5`,
    inputs: { u: 3 },
  },
  {
    name: "named and conditional steps",
    ts: `
${STEPS.ts}
@pipeOutput(step(_add).named("p"), step(_add).when({ on: 1 }), step(_add).whenNot({ on: 1 }))
function f() { return 5 }`,
    python: `
${STEPS.python}
@pipe_output(step(_add).named("p"), step(_add).when(on=1), step(_add).when_not(on=1))
def f() -> int: return 5`,
  },
  {
    name: "pipeOutput without a namespace",
    ts: `
${STEPS.ts}
@pipeOutput(step(_dbl), { namespace: null })
function f() { return 5 }`,
    python: `
${STEPS.python}
@pipe_output(step(_dbl), namespace=None)
def f() -> int: return 5`,
  },
  {
    name: "steps on some outputs",
    ts: `
${STEPS.ts}
@pipeOutput(step(_add).onOutput("a"), step(_dbl))
@extractFields("a", "b") function t() { return { a: 1, b: 2 } }`,
    python: `
${STEPS.python}
@pipe_output(step(_add).on_output("a"), step(_dbl))
@extract_fields({"a": int, "b": int})
def t() -> dict: return {"a": 1, "b": 2}`,
  },
  {
    name: "a check above a pipe",
    ts: `
${STEPS.ts}
@checkOutput({ range: [0, 5] })
@pipeOutput(step(_dbl))
function f() { return 5 }`,
    python: `
${STEPS.python}
@check_output(range=(0, 5))
@pipe_output(step(_dbl))
def f() -> int: return 5`,
  },
  {
    name: "a check below a pipe",
    ts: `
${STEPS.ts}
@pipeOutput(step(_dbl))
@checkOutput({ range: [0, 5] })
function f() { return 5 }`,
    python: `
${STEPS.python}
@pipe_output(step(_dbl))
@check_output(range=(0, 5))
def f() -> int: return 5`,
  },
  {
    name: "mutators in order",
    ts: `
function f() { return 5 }
function g(f) { return f + 2 }
@mutate(f) function zadd(x) { return x + 1 }
@mutate(f) function _dbl(x) { return x * 2 }
@mutate(f) function zadd(x) { return x + 1 }`,
    python: `
def f() -> int: return 5
def g(f: int) -> int: return f + 2
@mutate(f)
def zadd(x: int) -> int: return x + 1
@mutate(f)
def _dbl(x: int) -> int: return x * 2
@mutate(f)
def zadd(x: int) -> int: return x + 1`,
  },
  {
    name: "applyTo",
    ts: `
function f() { return 5 }
function g(f) { return f + 2 }
@mutate(applyTo(f, { n: 100 }).named("big"), g, { n: 1, m: 2 })
function _add(x, n, m = 0) { return x + n + m }`,
    python: `
def f() -> int: return 5
def g(f: int) -> int: return f + 2
@mutate(apply_to(f, n=100).named("big"), g, n=1, m=2)
def _add(x: int, n: int, m: int = 0) -> int: return x + n + m`,
  },
  {
    name: "a mutation after a pipe",
    ts: `
${STEPS.ts}
@pipeOutput(step(_dbl), { namespace: "ns" })
function f() { return 5 }
@mutate(f) function _neg(x) { return -x }`,
    python: `
${STEPS.python}
@pipe_output(step(_dbl), namespace="ns")
def f() -> int: return 5
@mutate(f)
def _neg(x: int) -> int: return -x`,
  },
  {
    name: "a mutation of extracted fields",
    ts: `
@extractFields("a", "b") function t() { return { a: 1, b: 2 } }
@mutate(t) function _neg(x) { return -x }`,
    python: `
@extract_fields({"a": int, "b": int})
def t() -> dict: return {"a": 1, "b": 2}
@mutate(t)
def _neg(x: int) -> int: return -x`,
  },
  {
    name: "subdag",
    ts: `
@subdag(inner, { inputs: { gross: source("g"), fee: value(1) }, config: { mode: "b" } })
function eu(out) { return out }`,
    python: `
@subdag(inner, inputs={"gross": source("g"), "fee": value(1)}, config={"mode": "b"})
def eu(out: int) -> int: return out`,
    inputs: { g: 10 },
    innerTs: INNER.ts,
    innerPython: INNER.python,
  },
  {
    name: "a named subdag with outer config and inputs",
    ts: `
@subdag(inner, { namespace: "ns", finalNodeName: "fin" })
function eu(out) { return out }`,
    python: `
@subdag(inner, namespace="ns", final_node_name="fin")
def eu(out: int) -> int: return out`,
    inputs: { gross: 10, fee: 2 },
    config: { mode: "a" },
    innerTs: INNER.ts,
    innerPython: INNER.python,
  },
  {
    name: "parameterizedSubdag",
    ts: `
@parameterizedSubdag(inner, { inputs: { gross: source("g"), fee: value(1) }, eu: { config: { mode: "a" } }, us: { inputs: { fee: value(5) }, config: { mode: "b" } } })
function r(out) { return out }`,
    python: `
@parameterized_subdag(inner, inputs={"gross": source("g"), "fee": value(1)}, eu={"config": {"mode": "a"}}, us={"inputs": {"fee": value(5)}, "config": {"mode": "b"}})
def r(out: int) -> int: return out`,
    inputs: { g: 10 },
    innerTs: INNER.ts,
    innerPython: INNER.python,
  },
  {
    name: "withColumns",
    ts: `
function t() { return pl.DataFrame({ a: [1, 2], b: [3, 4] }) }
@withColumns(inner, { columnsToPass: ["a", "b"], select: ["big"] })
function f(t) { return t }`,
    python: `
def t() -> pd.DataFrame: return pd.DataFrame({"a": [1, 2], "b": [3, 4]})
@with_columns(inner, columns_to_pass=["a", "b"], select=["big"])
def f(t: pd.DataFrame) -> pd.DataFrame: return t`,
    inputs: { k: 5 },
    innerTs: `
function tot(a, b) { return a.add(b) }
function big(tot, k) { return tot.gt(k) }`,
    innerPython: `
def tot(a: pd.Series, b: pd.Series) -> pd.Series: return a + b
def big(tot: pd.Series, k: int) -> pd.Series: return tot > k`,
  },
  {
    name: "fan-out and collection",
    ts: `
@parallelizable() function* item(n) { for (let i = 0; i < n; i++) yield i }
function sq(item) { return item * item + 1 }
@collect("sq") function total(sq) { return sq }`,
    python: `
def item(n: int) -> Parallelizable[int]: yield from range(n)
def sq(item: int) -> int: return item * item + 1
def total(sq: Collect[int]) -> list: return list(sq)`,
    inputs: { n: 3 },
    outputs: ["total"],
  },
];
