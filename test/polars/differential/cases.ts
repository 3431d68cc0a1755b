// The cases of the differential suite. `df` is a table, `other` a small frame to join, and `$j` the column j.
// After ` # ` comes the Python, where it is more than another spelling.
import { toPython } from "./python.js";
import { AWKWARD_NAMES, randomFrom } from "./tables.js";

export interface Case {
  readonly code: string;
  readonly python: string;
  readonly tables: readonly string[];
}

const EDGES = ["full", "empty", "nulls"];
const lines = (text: string) =>
  text
    .split(/\n| ; /)
    .map((line) => line.trim())
    .filter(Boolean);

/** Each method on a Series and on an expression. */
function onColumns(names: string, methods: string, forms = ["series", "expr"]): Case[] {
  return names.split(" ").flatMap((name) =>
    forms.flatMap((form) =>
      lines(methods).map((method) => {
        const column = (each: string) =>
          form === "series" ? `df.getColumn("${each}")` : `pl.col("${each}")`;
        const [code, python] = method.replace(/\$(\w+)/g, (_, each: string) => column(each)).split(" # ") as [
          string,
          string?,
        ];
        const around = (call: string) =>
          form === "series" ? `${column(name)}.${call}` : `df.select(${column(name)}.${call})`;
        const spelled =
          python && toPython(around("HOLE")).replace("HOLE", python.replaceAll("getColumn", "get_column"));
        return {
          code: around(code),
          python: spelled ?? toPython(around(code)),
          tables: name === "j" || name === "u" || name === "g" ? ["full"] : EDGES,
        };
      }),
    ),
  );
}

const whole = (text: string, tables = EDGES): Case[] =>
  lines(text).map((line) => {
    const [code, python] = line.split(" # ") as [string, string?];
    return { code, python: python ?? toPython(code), tables };
  });

/** Each method on a frame of a few columns, eager and lazy. */
const onFrames = (columns: string, methods: string): Case[] =>
  lines(methods).flatMap((line) => {
    const [code, python] = line.split(" # ") as [string, string?];
    const start = `df.select(${JSON.stringify(columns.split(" "))})`;
    return ["", ".lazy()"].map((lazy) => {
      const around = (call: string) =>
        `${start}${lazy}.${call}${lazy && ".collectSync()"}`.replaceAll("OTHER", `other${lazy}`);
      const spelled =
        python && toPython(around("HOLE")).replace("HOLE", python.replaceAll("OTHER", `other${lazy}`));
      return { code: around(code), python: spelled ?? toPython(around(code)), tables: EDGES };
    });
  });

const ANY_TYPE = `
  isNull() ; isNotNull().sum() ; nullCount() ; count() ; nUnique() ; first() ; last() ; reverse() ; dropNulls()
  head(2) ; tail(2) ; slice(1, 3) ; slice(-2) ; shift(1) ; shift(-2) ; shift() ; gatherEvery(2) ; filter($b)
  unique(true) # unique(maintain_order=True) ; forwardFill() ; fillNull("backward") # fill_null(strategy="backward")`;
const ORDERED = `
  min() ; max() ; sort() ; sort({ descending: true, nullsLast: true }) ; isDuplicated() ; isUnique() ; isFirstDistinct()`;
const NUMBERS = `
  add(2) ; add(0.5) ; sub(1) ; mul(2) ; mul(-1.5) ; div(2) ; trueDiv(4) ; floorDiv(2) ; rem(3) ; pow(2) ; abs() ; sqrt()
  gt(1) ; gtEq(1.5) ; lt(-0.5) ; ltEq(3) ; eq(3) ; neq(0) ; isBetween(0, 3) ; isIn([3, 0]) ; isIn([]) ; eq(null)
  add($j) ; sub($f) ; mul($i) ; trueDiv($j) ; floorDiv($j) ; rem($j) ; div($f) ; gt($j) ; eq($f) ; dot($j)
  sum() ; mean() ; median() ; std() ; std(0) ; var() ; product() ; quantile(0.25) ; quantile(0.4, "linear") ; skew() ; kurtosis()
  argMin() ; argMax() ; cumSum() ; cumMax() ; cumMin() ; cumProd() ; cumCount() ; cumSum({ reverse: true }) ; diff() ; diff(2)
  rank() ; rank("dense") ; fillNull(0) ; fillNull(0.5) ; fillNull($j) ; interpolate() ; pctChange()
  log1p() ; log() ; log(10) ; exp() ; round() ; round(1) ; floor() ; ceil() ; clip(0, 3) ; clip({ min: 1 }) # clip(lower_bound=1)
  shiftAndFill(1, 0) # shift(1, fill_value=0) ; shiftAndFill(-1, 0.5) # shift(-1, fill_value=0.5)
  rollingMean(2) ; rollingSum(3) ; rollingMax(2) ; rollingMin({ windowSize: 3, minPeriods: 1 }) ; rollingMedian(2)
  rollingStd({ windowSize: 3, minPeriods: 2 }) ; rollingVar({ windowSize: 2, ddof: 0 }) ; rollingMean({ windowSize: 3, center: true, minPeriods: 1 })
  rollingQuantile(0.5, "linear", 2) ; ewmMean({ alpha: 0.3, ignoreNulls: false })
  cut([0, 2.5]) ; cut([3], { labels: ["low", "high"], leftClosed: true }) ; qcut(2) ; qcut([0.25, 0.9], { labels: ["a", "b", "c"] })
  cast(pl.Float64) ; cast(pl.Int64) ; cast(pl.Utf8) ; cast(pl.Bool) ; extendConstant(1, 2)
  mapElements((x) => x * 2, { skipNulls: true }) # map_elements(lambda x: x * 2.0, return_dtype=pl.Float64)`;
const BY_TIME = `
  rollingSumBy($day, "2d") ; rollingMeanBy($day, "1mo") ; rollingMaxBy($day, "5d", { closed: "left" })
  rollingMinBy($day, "1w") ; rollingStdBy($day, "30d") ; rollingMedianBy($day, "1y", { minPeriods: 2 })`;
const TEXT = `
  str.lengths() # str.len_chars() ; str.toUpperCase() ; str.toLowerCase() ; str.strip() ; str.lstrip() ; str.rstrip()
  str.contains("^p.a") ; str.contains(".", true) # str.contains(".", literal=True) ; str.startsWith("pe") ; str.endsWith("0")
  str.slice(1, 2) ; str.slice(-2) ; str.replace("[ae]", "_") ; str.replaceAll("[ae]", "_") ; str.split("e") ; str.stripChars("pr")
  str.replace(".", "_", true) # str.replace(".", "_", literal=True) ; str.extract("(e.)", 1) ; str.padStart(5, "*") ; str.padEnd(5, "*") ; str.zFill(4)
  cast(pl.Int64) # cast(pl.Int64, strict=False) ; fillNull("none") ; isIn(["pear", "a"]) ; eq($k) ; add($k) ; rank("min")`;
const DATES = `
  dt.year() ; dt.month() ; dt.day() ; dt.weekday() ; dt.week() ; dt.ordinalDay() ; dt.quarter() ; dt.date() ; dt.strftime("%d.%m.%Y")
  dt.truncate("1mo") ; dt.round("1w") ; dt.offsetBy("1mo") ; dt.offsetBy("-1y2d") ; dt.timestamp() # dt.timestamp("ms") ; mean() ; median()
  sub($day).dt.totalDays() ; diff().dt.totalHours() ; gt($day) ; gt(date("2024-01-15")) ; eq(date("2024-01-31")) ; cast(pl.Date) ; cast(pl.Utf8)
  isBetween(date("2024-01-01"), date("2024-02-01")) ; fillNull(date("2000-01-01")) ; rank("min") ; argMax()`;
const LISTS = `
  lst.lengths() # list.len() ; lst.sum() ; lst.max() ; lst.min() ; lst.mean() ; lst.first() ; lst.last() ; lst.reverse() ; lst.sort()
  lst.get(1) # list.get(1, null_on_oob=True) ; lst.contains(2) ; lst.head(1) ; lst.slice(1, 2) ; lst.argMax()`;

const FRAMES = `
  filter(pl.col("i").gt(0)) ; filter(pl.col("i").gtEq(0), pl.col("f").lt(2)) ; filter(pl.col("i").lt(0).or(pl.col("f").gt(2)))
  select("f", "i") ; select({ y: pl.col("i").mul(2) }) ; select(pl.exclude("k").sum()) ; select(pl.len()) ; drop("i") ; drop(["i", "k"])
  withColumns({ y: pl.col("i").add(pl.col("f")), z: 1 }) ; withColumns(pl.col("i").alias("f")) ; withColumns(pl.lit(-5n).alias("y"))
  rename({ i: "f", f: "i" }) ; head(2) ; tail(2) ; slice(2, 2) ; slice(4) ; shift(1) ; dropNulls() ; dropNulls("k") ; withRowIndex()
  sort("i", { descending: true, maintainOrder: true }) ; sort(["k", "f"], { descending: [true, false], nullsLast: true }) ; sort("k", "i")
  sort(pl.col("f").abs(), { maintainOrder: true }) ; unique({ subset: "k", keep: "last", maintainOrder: true }) ; unique({ maintainOrder: true })
  fillNull(0) ; fillNull("?") ; fillNull(0.5) ; fillNull("forward") # fill_null(strategy="forward") ; max() ; min() ; drop("k").sum() ; drop("k").mean()
  drop("k").std() ; drop("k").median() ; drop("k").quantile(0.5) ; drop("k").shiftAndFill(1, 0) # drop("k").shift(1, fill_value=0)
  unpivot("k", ["i", "f"]).sort("variable", "value", "k") # unpivot(["i", "f"], index="k").sort("variable", "value", "k")
  select(pl.sumHorizontal(["i", "f"])) ; select(pl.maxHorizontal("i", "f")) ; select(pl.minHorizontal(["i", "f"])) ; select(pl.struct(["i", "k"]))
  select(pl.concatList(["i", "f"])) ; select(pl.corr("i", "f")) ; select(pl.corr("i", "f", { method: "spearman" })) ; select(pl.cov("i", "f"))
  select(pl.concatString(["k", "i"], "-", false)) # select(pl.concat_str(["k", "i"], separator="-"))
  select(pl.when(pl.col("i").gt(0)).then(1).otherwise(pl.col("f"))) ; select(pl.when(pl.col("i").gt(0)).then(pl.col("f")))
  select(pl.when(pl.col("i").gt(0)).then("long").when(pl.col("i").lt(0)).then("short").otherwise(null)) # select(pl.when(pl.col("i") > 0).then(pl.lit("long")).when(pl.col("i") < 0).then(pl.lit("short")))
  select(pl.when(pl.col("i").gt(0)).then("f").otherwise(0)) ; filter(pl.col("k").eq("a")) ; filter(pl.col("k").eq(pl.lit("a")))
  select(pl.col("k").replace({ a: "x" })) ; select(pl.col("k").replaceStrict({ a: 1 }, { default_: 0 })) ; select(pl.col("i").replace([3], [-1]))
  select(pl.col("i").sortBy(["k", "f"])) ; select(pl.col("i").sum().over("k")) ; select(pl.col("f").cumSum().over("k", "i")) ; select(pl.col("i").rank().over("k"))
  select(pl.col("f").shift(1).over("k")) ; select(pl.col("f").sub(pl.col("f").mean().over("k"))) ; select(pl.len().over("k")) ; select(pl.col("f").rollingMean(2).over("k"))
  groupBy("k").agg(pl.col("i").sum(), pl.col("f").mean()).sort("k") ; groupBy("k").agg({ n: pl.len(), top: pl.col("f").max() }).sort("k")
  groupBy("k").agg([pl.col("i"), pl.col("f").std()]).sort("k") ; groupBy(["k", "i"]).agg(pl.col("f").count()).sort(["k", "i"])
  groupBy("k").count().sort("k") # group_by("k").len("count").sort("k") ; groupBy("k", { maintainOrder: true }).first()
  groupBy("k").sum().sort("k") ; groupBy("k").mean().sort("k") ; groupBy("k").max().sort("k") ; groupBy("k").last().sort("k") ; groupBy("k").nUnique().sort("k")
  groupBy("k").median().sort("k") ; groupBy(pl.col("i").gt(0)).agg(pl.col("f").sum()).sort("i") ; groupBy("k", "i").min().sort("k", "i")
  groupBy("k").agg(pl.col("f").filter(pl.col("i").gt(0)).sum()).sort("k") ; groupBy("k").agg(pl.corr("i", "f")).sort("k")
  join(OTHER, { on: "k", suffix: "_r" }).sort(["i", "f", "w"]) ; join(OTHER, { on: "k", how: "left", suffix: "_r" }).sort(["i", "f", "w"])
  join(OTHER, { on: "k", how: "full", suffix: "_r" }).sort(["i", "f", "w"]) ; join(OTHER, { on: "k", how: "full", coalesce: true, suffix: "_r" }).sort(["i", "f", "w"])
  join(OTHER, { on: "k", how: "semi" }).sort("i") ; join(OTHER, { on: "k", how: "anti" }).sort("i") ; join(OTHER, { how: "cross", suffix: "_r" }).sort(["i", "k", "w"])
  join(OTHER, { leftOn: "i", rightOn: "w", suffix: "_r" }).sort(["i", "k"]) ; join(OTHER, { leftOn: "f", rightOn: "w" }) ; join(OTHER, { on: ["k", "i"] })
  dropNulls("i").sort("i", "k").joinAsof(OTHER, { leftOn: "i", rightOn: "w" })`;

const OVER_TIME = `
  df.groupByDynamic({ indexColumn: "day", every: "1mo" }).agg(pl.col("i").sum()) ; df.groupByDynamic({ indexColumn: "day", every: "1w" }).agg(pl.len())
  df.groupByDynamic({ indexColumn: "day", every: "3d" }).agg(pl.len()) ; df.groupByDynamic({ indexColumn: "day", every: "1q", closed: "right" }).agg({ n: pl.len() })
  df.groupByDynamic({ indexColumn: "day", every: "1y", by: "k" }).agg(pl.len()).sort("k") # df.group_by_dynamic("day", every="1y", group_by="k").agg(pl.len()).sort("k")
  df.groupByRolling({ indexColumn: "day", period: "5d" }).agg(pl.col("f").mean()) ; df.select(pl.col("f").rollingSumBy("day", "30d").over("k"))
  df.dropNulls("d").select(pl.col("f").rollingMeanBy("d", "30d")) ; df.select("day", "i").head(1).upsample({ timeColumn: "day", every: "1d" })
  df.select(pl.col("t").dt.replaceTimeZone("Asia/Tokyo").dt.convertTimeZone("UTC").dt.hour()) ; df.getColumn("t").dt.minute()
  df.select(pl.col("d").cast(pl.Utf8).str.strptime(pl.Date, "%Y-%m-%d")) ; df.getColumn("t").dt.strftime("%F %R").str.strptime(pl.Datetime("us"), "%F %R")
  df.getColumn("d").isIn([date("2024-01-31")]) # df["d"].is_in([date("2024-01-31").date()]) ; df.getColumn("t").get(0) # df["t"][0] ; df.getColumn("d").get(-1) # df["d"][-1]`;

const EAGER = `
  df.toRecords() ; df.rows() ; df.height ; df.columns ; df.nullCount() ; df.select("i", "k").isDuplicated() ; df.select("i", "l").explode("l").dropNulls("l")
  df.select("k", "b", "f").toDummies(["k", "b"]) ; df.getColumn("k").toDummies() ; df.getColumn("k").valueCounts().sort("k") ; df.getColumn("s").eq("pear")
  df.select("i", "f").mul(2) # df.select("i", "f") * 2 ; df.select("i", "f").div(2) # df.select("i", "f") / 2 ; df.select("i", "f").sum(1) # df.select("i", "f").sum_horizontal().alias("i")
  df.getColumn("i").corr(df.getColumn("f")) # df.select(pl.corr("i", "f")).item() ; df.filter(df.getColumn("i").gt(0)).select("k") ; df.select(pl.struct(["big", "d"])).unnest("big")
  pl.concat([df.select("i"), df.select("i")], { rechunk: true }) ; pl.concat([df.select("i"), df.select("k")], { how: "diagonal" })
  pl.concat([df.select("i"), df.select({ i: "f" })], { how: "verticalRelaxed" }) # pl.concat([df.select("i"), df.select(i="f")], how="vertical_relaxed")
  pl.concat([df.select("i"), df.select("k")], { how: "horizontal" }) ; pl.concat([df.select("i"), df.select({ i: "f" })]) ; pl.concat([df.getColumn("i"), df.getColumn("big")])
  df.getColumn("big").add(1) ; df.getColumn("big").sum() ; df.select(pl.col("big").sub(1n)) ; df.getColumn("big").eq(9007199254740993n) ; df.getColumn("big").isIn([9007199254740993n])
  df.select(pl.col("big").fillNull(0n)) ; df.select("big").fillNull(0) ; df.getColumn("c").eq("x") ; df.getColumn("c").isIn(["x"]) ; df.getColumn("f").cast(pl.Decimal(10, 2))`;

const WITH_ROWS = `
  df.row(1) ; df.row(-1) ; df.select("i", "f").transpose() ; df.select("j", "g").dropNulls().corr() # pl.DataFrame({a: [df.select("j", "g").drop_nulls().select(pl.corr(a, b)).item() for b in "jg"] for a in "jg"})
  df.dropNulls(["k", "c"]).pivot({ on: "k", index: "c", values: "f", aggregateFunc: "max" }) ; df.getColumn("i").gather([0, 5, -1]) ; df.getColumn("i").mode().sort()
  df.getColumn("i").argSort(false, false) # df["i"].arg_sort() ; df.getColumn("i").set(df.getColumn("i").lt(0), 9) ; df.select("i", "k").partitionBy("k", true) # df.select("i", "k").partition_by("k")
  pl.Series([-5n, 2n]) ; pl.Series("a", [1, null, 2.5]) # pl.Series("a", [1.0, None, 2.5]) ; pl.Series([1, "x"]) ; pl.Series("a", [300], pl.Int8) ; pl.Series("a", [-1], pl.UInt32)
  pl.Series("a", [[[1], []], null, [[2, null]]]) ; pl.Series("a", [{ x: 1 }, null, { x: null }]) ; pl.Series("a", [[{ x: -1n }], []]) ; pl.Series("a", [date("2024-01-01"), null])
  pl.DataFrame({ pnl: [-500n, 200n], side: "long" }) ; pl.DataFrame([{ a: 1 }, { b: "x" }]) ; pl.DataFrame({ a: [1], b: [1, 2] }) ; pl.Series([true, 1])`;

const awkward = AWKWARD_NAMES.flatMap((name) =>
  whole(
    `df.select(N).max() ; df.getColumn(N).mul(2) ; df.getColumn(N).rollingSum(2) ; df.filter(pl.col(N).lt(0)).height
    df.groupBy(N).agg(pl.len()).sort(N) ; df.sort(N).select(N).toRecords() ; df.drop(N).columns`.replaceAll(
      /\bN\b/g,
      JSON.stringify(name),
    ),
    ["awkward"],
  ),
);

const STEPS = lines(`
  add(3) ; sub($j) ; mul(-2) ; mul($f) ; trueDiv(4) ; floorDiv(2) ; rem(4) ; abs() ; fillNull(1) ; fillNull($i) ; shift(1) ; cumSum() ; cumMax()
  diff() ; rank() ; reverse() ; sort() ; forwardFill() ; clip(-2, 5) ; rollingSum(2) ; pow(2) ; interpolate() ; add($i)`);
const ENDS = lines(
  "sum() ; mean() ; max() ; std() ; median() ; gt(0) ; cut([-1, 2]) ; eq(2) ; nUnique() ; abs()",
);

/** Chains of steps: on a Series, in a selection, over a window and in a group-by. */
function generated(count: number): Case[] {
  const random = randomFrom(20_240_229);
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)]!;
  return Array.from({ length: count }, (_, index) => {
    const steps = Array.from({ length: 1 + (index % 3) }, () => pick(STEPS));
    const chain = [pick(["$i", "$j", "$f"]), ...steps, pick(ENDS)].join(".");
    const expr = chain.replace(/\$(\w)/g, 'pl.col("$1")');
    const code = pick([
      chain.replace(/\$(\w)/g, 'df.getColumn("$1")'),
      `df.select(${expr})`,
      `df.lazy().select(${expr}.over("k")).collectSync()`,
      `df.groupBy("k").agg(${expr}).sort("k")`,
    ]);
    return { code, python: toPython(code), tables: [`seed${1 + (index % 5)}`] };
  });
}

export const CASES: readonly Case[] = [
  ...onColumns("i f s c b d t l big", ANY_TYPE),
  ...onColumns("i g n s c b d t big", ORDERED),
  ...onColumns("i j u f g", NUMBERS),
  ...onColumns("i f", BY_TIME).map((each) => ({ ...each, tables: ["full", "empty"] })),
  ...onColumns(
    "n",
    "isNaN() ; fillNan(0) ; isFinite() ; sum() ; mean() ; gt(1) ; cut([0]) ; cumMax() ; mul(0)",
    ["series"],
  ),
  ...onColumns(
    "b",
    "sum() ; mean() ; any() ; all() ; not() ; and($b) ; or($i.gt(0)) ; cumSum() ; fillNull(false) ; eq(true) ; cast(pl.Int64)",
  ),
  ...onColumns("s", TEXT),
  ...onColumns("d t", DATES),
  ...onColumns("l", LISTS),
  ...onFrames("i f k", FRAMES),
  ...whole(OVER_TIME, ["full"]),
  ...whole(EAGER),
  ...whole(WITH_ROWS, ["full"]),
  ...awkward,
  ...generated(300),
];
