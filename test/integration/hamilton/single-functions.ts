import type { Dataflow } from "./dataflow.js";

/** Plain functions, and the modifiers that choose, fill, multiply or check one. */
export const SINGLE_FUNCTIONS: Dataflow[] = [
  {
    name: "the introductory dataflow",
    ts: `
function spend() { return pl.Series([10, 10, 20, 40, 40, 50]) }
function signups() { return pl.Series([1, 10, 50, 100, 200, 400]) }
function avg_3wk_spend(spend) { return spend.rollingMean(3) }
function spend_per_signup(spend, signups) { return spend.div(signups) }`,
    python: `
def spend() -> pd.Series: return pd.Series([10, 10, 20, 40, 40, 50])
def signups() -> pd.Series: return pd.Series([1, 10, 50, 100, 200, 400])
def avg_3wk_spend(spend: pd.Series) -> pd.Series: return spend.rolling(3).mean()
def spend_per_signup(spend: pd.Series, signups: pd.Series) -> pd.Series: return spend / signups`,
  },
  {
    name: "inputs, config and a default",
    ts: `
function cost(qty, rate) { return qty * rate }
function bill(cost, tip = 5) { return cost + tip }`,
    python: `
def cost(qty: int, rate: int) -> int: return qty * rate
def bill(cost: int, tip: int = 5) -> int: return cost + tip`,
    inputs: { qty: 2 },
    config: { rate: 3 },
  },
  {
    name: "an override",
    ts: `
function cost(qty, rate) { return qty * rate }
function bill(cost, tip = 5) { return cost + tip }`,
    python: `
def cost(qty: int, rate: int) -> int: return qty * rate
def bill(cost: int, tip: int = 5) -> int: return cost + tip`,
    overrides: { cost: 100 },
  },
  {
    name: "config variants",
    ts: `
@config.when({ r: "US" }) function f__us() { return 1 }
@config.whenIn({ r: ["UK", "FR"] }) function f__eu() { return 2 }
@config.whenNot({ r: "US", s: 1 }) function g__x(f) { return f }
@config.whenNotIn({ r: ["US"], s: [2] }) function h() { return 0 }
@config.when({ s: 2 }, { name: "z" }) function named() { return 3 }`,
    python: `
@config.when(r="US")
def f__us() -> int: return 1
@config.when_in(r=["UK", "FR"])
def f__eu() -> int: return 2
@config.when_not(r="US", s=1)
def g__x(f: int) -> int: return f
@config.when_not_in(r=["US"], s=[2])
def h() -> int: return 0
@config.when(s=2, name="z")
def named() -> int: return 3`,
    config: { r: "FR", s: 2 },
  },
  {
    name: "exclude",
    ts: `
@exclude() function two() { return 2 }
function f() { return two() }`,
    python: `
@hamilton_exclude
def two() -> int: return 2
def f() -> int: return two()`,
  },
  {
    name: "does with all values and a default",
    ts: `
function _sum(...xs) { return xs.reduce((a, b) => a + b) }
@does(_sum) function f(a, b = 7) {}`,
    python: `
def _sum(**xs: int) -> int: return sum(xs.values())
@does(_sum)
def f(a: int, b: int = 7) -> int: pass`,
    inputs: { a: 1 },
  },
  {
    name: "does with a mapping",
    ts: `
function _minus(x, y) { return x - y }
@does(_minus, { x: "b", y: "a" }) function f(a, b) {}`,
    python: `
def _minus(x: int, y: int) -> int: return x - y
@does(_minus, x="b", y="a")
def f(a: int, b: int) -> int: pass`,
    inputs: { a: 1, b: 7 },
  },
  {
    name: "does under parameterize",
    ts: `
function _times(a, b) { return a * b }
@parameterizeValues("b", { x2: 2, x3: 3 }) @does(_times) function f(a, b) {}`,
    python: `
def _times(a: int, b: int) -> int: return a * b
@parameterize_values("b", {("x2", ""): 2, ("x3", ""): 3})
@does(_times)
def f(a: int, b: int) -> int: pass`,
    inputs: { a: 7 },
  },
  {
    name: "parameterize",
    ts: `
@parameterize({ lo: { x: source("u"), k: value(2) }, hi: { k: value(3) } })
function f(x, k) { return x * k }`,
    python: `
@parameterize(lo={"x": source("u"), "k": value(2)}, hi={"k": value(3)})
def f(x: int, k: int) -> int: return x * k`,
    inputs: { u: 5, x: 7 },
  },
  {
    name: "parameterizeSources with a sibling",
    ts: `
@parameterizeSources({ sq: { x: "u", k: "u" }, next: { x: "sq" } })
function f(x, k) { return x * k }`,
    python: `
@parameterize_sources(sq={"x": "u", "k": "u"}, next={"x": "sq"})
def f(x: int, k: int) -> int: return x * k`,
    inputs: { u: 5, k: 2 },
  },
  {
    name: "inject",
    ts: `
@inject({ x: source("u"), k: value(3) })
function f(x, k) { return x * k }`,
    python: `
@inject(x=source("u"), k=value(3))
def f(x: int, k: int) -> int: return x * k`,
    inputs: { u: 5 },
  },
  {
    name: "groups",
    ts: `
@inject({ xs: group(source("u"), value(9), source("u")), o: group({ p: source("v"), q: value(8) }) })
function f(xs, o) { return [xs, o] }`,
    python: `
@inject(xs=group(source("u"), value(9), source("u")), o=group(p=source("v"), q=value(8)))
def f(xs: List[int], o: Dict[str, int]) -> list: return [xs, o]`,
    inputs: { u: 1, v: 2 },
  },
  {
    name: "extractColumns",
    ts: `
@extractColumns("a", "b")
function t() { return pl.DataFrame({ a: [1, 2], b: [3, 4] }) }`,
    python: `
@extract_columns("a", "b")
def t() -> pd.DataFrame: return pd.DataFrame({"a": [1, 2], "b": [3, 4]})`,
  },
  {
    name: "extractColumns with a fill",
    ts: `
@extractColumns("a", "z", { fillWith: 0 })
function t() { return pl.DataFrame({ a: [1, 2], b: [3, 4] }) }`,
    python: `
@extract_columns("a", "z", fill_with=0)
def t() -> pd.DataFrame: return pd.DataFrame({"a": [1, 2], "b": [3, 4]})`,
  },
  {
    name: "extractFields",
    ts: `
@extractFields("a", "b") function t() { return { a: 1, b: 2 } }`,
    python: `
@extract_fields({"a": int, "b": int})
def t() -> dict: return {"a": 1, "b": 2}`,
  },
  {
    name: "unpackFields",
    ts: `
@unpackFields("a", "b") function t() { return [1, "s"] }`,
    python: `
@unpack_fields("a", "b")
def t() -> Tuple[int, str]: return 1, "s"`,
  },
  {
    name: "parameterizeExtractColumns",
    ts: `
@parameterizeExtractColumns({ outputs: ["a", "b"], inputs: { k: value(1) } }, { outputs: ["c", "d"], inputs: { k: source("u") } })
function t(k) { return pl.DataFrame({ x: [k], y: [k * 2] }) }`,
    python: `
@parameterize_extract_columns(ParameterizedExtract(("a", "b"), {"k": value(1)}), ParameterizedExtract(("c", "d"), {"k": source("u")}))
def t(k: int) -> pd.DataFrame: return pd.DataFrame({"x": [k], "y": [k * 2]})`,
    inputs: { u: 5 },
  },
  {
    name: "checks of a number",
    ts: `
@checkOutput({ range: [0, 5], valuesIn: [9], dataType: "number", allowNone: false })
function f() { return 9 }`,
    python: `
@check_output(range=(0, 5), values_in=[9], data_type=int, allow_none=False)
def f() -> int: return 9`,
  },
  {
    name: "checks of a Series",
    ts: `
@checkOutput({ range: [1, 3], valuesIn: [1, 2, 3], maxFractionNans: 0.25, maxStandardDev: 1, meanInRange: [2, 2], allowNans: false })
function f() { return pl.Series([1, 2, 3, null]) }`,
    python: `
@check_output(range=(1, 3), values_in=[1, 2, 3], max_fraction_nans=0.25, max_standard_dev=1, mean_in_range=(2, 2), allow_nans=False)
def f() -> pd.Series: return pd.Series([1, 2, 3, None])`,
  },
  {
    name: "checks of a text",
    ts: `
@checkOutput({ contains: ["a", "z"], doesNotContain: ["x", "y"] })
function f() { return "abc" }`,
    python: `
@check_output(contains=["a", "z"], does_not_contain=["x", "y"])
def f() -> str: return "abc"`,
  },
  {
    name: "checks of extracted fields",
    ts: `
@checkOutput({ range: [0, 1] })
@extractFields("a", "b") function t() { return { a: 1, b: 2 } }`,
    python: `
@check_output(range=(0, 1))
@extract_fields({"a": int, "b": int})
def t() -> dict: return {"a": 1, "b": 2}`,
  },
  {
    name: "tags on extracted fields",
    ts: `
@tag({ k: "v" })
@extractFields("a", "b") function t() { return { a: 1, b: 2 } }`,
    python: `
@tag(k="v")
@extract_fields({"a": int, "b": int})
def t() -> dict: return {"a": 1, "b": 2}`,
  },
  {
    name: "resolve",
    ts: `
@resolve(({ column, k = 2 }) => inject({ x: source(column), k: value(k) }))
function f(x, k) { return x * k }`,
    python: `
@resolve(when=ResolveAt.CONFIG_AVAILABLE, decorate_with=lambda column, k=2: inject(x=source(column), k=value(k)))
def f(x: int, k: int) -> int: return x * k`,
    config: { column: "u" },
    inputs: { u: 5 },
  },
];
