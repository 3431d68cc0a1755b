// What feature work needs and the binding lacks.
import type { DataFrame, DataType, Expr, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { frameOf, nativeExpr, pl } from "../binding.js";
import { isNumber } from "../dtypes.js";
import { applied, evaluate } from "../plans.js";
import { literalFor, operand } from "./operands.js";
import { forEach, named, type Correction } from "./correction.js";
import { onSeries } from "./series-namespaces.js";

/** Methods of expressions that a Series lacks, and a few that both lack. */
export const everydayMethods: Correction = {
  expr: {
    sqrt: (self) => applied({ Pow: "Sqrt" }, self),
    dropNulls: (self) => nativeExpr(self, "dropNulls"),
    any: (self) => nativeExpr(self, "any", true),
    all: (self) => nativeExpr(self, "all", true),
    pctChange: (self, _, periods: number = 1) => applied("PctChange", self, literalFor(periods)),
    isBetween: (self, _, low: unknown, high: unknown) => self.gtEq(low).and(self.ltEq(high)),
  },
  series: {
    ...forEach(
      "pow sqrt exp log log1p not and or fillNan forwardFill backwardFill reverse pctChange",
      onSeries,
    ),
    ...forEach<Series>(
      "std var count first last any all",
      (name) =>
        (self, base, ...args): unknown =>
          (onSeries(name)(self, base, ...args) as Series).get(0),
    ),
    isBetween: (self, _, low: unknown, high: unknown) => self.gtEq(low).and(self.ltEq(high)),
  },
};

function seedOf(args: unknown[]): bigint {
  const { seed = Math.floor(Math.random() * 2 ** 32) } = named<{ seed: number | bigint }>(["seed"], args);
  return BigInt(seed);
}

export const shuffling: Correction = {
  expr: { shuffle: (self, _, ...args) => nativeExpr(self, "shuffle", seedOf(args)) },
  series: { shuffle: onSeries("shuffle") },
  // One seed gives every column the same order.
  frame: {
    shuffle: (self, _, ...args) =>
      self.select(
        pl()
          .all()
          .shuffle(Number(seedOf(args))),
      ),
  },
};

interface Correlating {
  method: "pearson" | "spearman";
}

function correlation(a: unknown, b: unknown, args: unknown[]): Expr {
  const { method = "pearson" } = named<Correlating>(["method"], args);
  if (method !== "pearson" && method !== "spearman")
    throw new CellflowError('Use the method "pearson" or "spearman".');
  const [left, right] = [operand(a), operand(b)];
  const hasPairs = left.isNotNull().and(right.isNotNull()).any();
  return pl()
    .when(hasPairs)
    .then((method === "pearson" ? pl().pearsonCorr : pl().spearmanRankCorr)(left, right))
    .otherwise(null);
}

export const correlations: Correction = {
  functions: { corr: (_, __, a: unknown, b: unknown, ...args) => correlation(a, b, args) },
  expr: { corr: (self, _, other: unknown, ...args) => correlation(self, other, args) },
  series: {
    corr: (self, _, other: Series, ...args): unknown =>
      evaluate([self, other], (a, b) => correlation(a, b, args)).get(0),
  },
  frame: {
    corr(self, _, options?: Correlating) {
      const columns = self.getColumns() as Series[];
      const odd = columns.find(
        ({ dtype }) => !isNumber(dtype as DataType) && (dtype as DataType).variant !== "Bool",
      );
      if (odd)
        throw new CellflowError(`corr takes numbers, and "${odd.name}" has none. Use select or drop first.`);
      return frameOf(
        columns.map((a) =>
          pl().Series(
            a.name,
            columns.map((b) => a.corr(b, options)),
            pl().Float64,
          ),
        ),
      );
    },
  },
};

interface Dummies {
  columns: string | string[];
  separator: string;
  dropFirst: boolean;
  dropNulls: boolean;
}

export const dummies: Correction = {
  series: {
    toDummies(_, base, ...args) {
      const { separator, dropFirst, dropNulls } = named<Dummies>(
        ["separator", "dropFirst", "dropNulls"],
        args,
      );
      return base(separator, dropFirst, dropNulls);
    },
  },
  frame: {
    toDummies(self: DataFrame, _, ...args) {
      const { columns = self.columns, separator, dropFirst, dropNulls } = named<Dummies>(["columns"], args);
      const chosen = new Set([columns].flat().map((name) => self.getColumn(name).name));
      const expanded = (self.getColumns() as Series[]).flatMap((each) =>
        chosen.has(each.name)
          ? (each.toDummies(separator, dropFirst, dropNulls).getColumns() as Series[])
          : [each],
      );
      return frameOf(expanded);
    },
  },
};
