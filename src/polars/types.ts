// The corrections and additions, as types. An overload that is added here is tried before the binding's own.
/* eslint-disable @typescript-eslint/no-explicit-any -- what is not known must cause no warning */
import type { DataFrame, DataType, Expr, LazyDataFrame, Series } from "nodejs-polars";

export interface BinOptions {
  /** One for each bin. By default a bin is named for its edges, as in `(1, 5]`. */
  readonly labels?: readonly string[];
  readonly leftClosed?: boolean;
}

export interface MapOptions {
  readonly skipNulls?: boolean;
  readonly returnDtype?: DataType;
}

export interface RollingByOptions {
  readonly closed?: "left" | "right" | "both" | "none";
  readonly minPeriods?: number;
}

interface CorrOptions {
  readonly method?: "pearson" | "spearman";
}

interface DummyOptions {
  readonly separator?: string;
  readonly dropFirst?: boolean;
  readonly dropNulls?: boolean;
}

interface SortOptions {
  readonly descending?: boolean | boolean[];
  readonly nullsLast?: boolean;
  readonly maintainOrder?: boolean;
}

type Value = string | number | bigint | boolean | Date | null;
type Key = string | Expr;
type Selection =
  Key | Series | readonly (Key | Series)[] | Readonly<Record<string, Value | Expr | Series | unknown[]>>;
type Seed = number | { readonly seed?: number };
type Bounds = { min?: number | Date | Key; max?: number | Date | Key };
type IsAny<Type> = 0 extends 1 & Type ? true : false;

/** What a column of this type holds in JavaScript. */
export type ValueOf<Type> =
  IsAny<Type> extends true
    ? any
    : [Type] extends [never]
      ? any
      : Type extends { variant: "String" | "Utf8" | "Categorical" | "Time" }
        ? string
        : Type extends { variant: "Date" | "Datetime" }
          ? Date
          : Type extends { variant: "Bool" }
            ? boolean
            : Type extends { variant: "UInt64" }
              ? bigint
              : Type extends { variant: `${"Int" | "UInt" | "Float"}${number}` | "Decimal" | "Duration" }
                ? number
                : any;

/** The kernel marks a computed frame's type with its columns. Any frame may be assigned to a marked one. */
type SchemaOf<Frame, Declared> = Frame extends { readonly "~columns"?: infer Marked }
  ? unknown extends Marked
    ? Declared
    : NonNullable<Marked>
  : Declared;

/** A marked frame may have gained columns since, so its records stay open. */
type RecordOf<Schema, Declared> =
  IsAny<Schema> extends true
    ? Record<string, any>
    : { -readonly [Name in keyof Schema]: ValueOf<Schema[Name]> } & (IsAny<Declared> extends true
        ? Record<string, any>
        : unknown);

type ColumnOf<Schema, Name> =
  IsAny<Schema> extends true ? Series : Name extends keyof Schema ? SeriesOf<Schema[Name]> : Series;
type SeriesOf<Type> = [Type] extends [never] ? Series : [Type] extends [DataType] ? Series<Type> : Series;
type ObjectOf<Row> = { [Name in keyof Row]: Row[Name][] };

interface Features<Self, Other> {
  /** Division that never rounds. */
  trueDiv(other: any): Other;
  /** Division that rounds down. */
  floorDiv(other: any): Other;
  /** The bin that each value falls in, between these edges. */
  cut(breaks: readonly number[], options?: BinOptions): Other;
  /** As `cut`, into this many bins of equal counts, or at these quantiles. */
  qcut(quantiles: number | readonly number[], options?: BinOptions): Other;
  shuffle(seed?: Seed): Self;
  sqrt(): Other;
  pctChange(periods?: number): Other;
  /** Both ends are included. */
  isBetween(low: any, high: any): Other;
}

/** Over the stretch of time, such as "7d", that ends at each row. `by` must be sorted. */
type RollingBy<Result, By> = Record<
  `rolling${"Sum" | "Mean" | "Min" | "Max" | "Median" | "Std" | "Var"}By`,
  (by: By, windowSize: string, options?: RollingByOptions) => Result
>;

interface Calendar<Result> extends Record<
  `total${"Days" | "Hours" | "Minutes" | "Seconds" | "Milliseconds"}`,
  (options?: { fractional?: boolean }) => Result
> {
  /** Moves by a duration of the calendar, such as "1mo" or "-3d". */
  offsetBy(by: string | Result): Result;
  quarter(): Result;
  date(): Result;
}

declare module "nodejs-polars/bin/series/index.js" {
  interface Series<T, Name> extends Features<Series<T, Name>, Series>, RollingBy<Series, Series> {
    toArray(): ValueOf<T>[];
    [Symbol.iterator](): IterableIterator<ValueOf<T>>;
    min(): T extends { variant: "UInt64" } ? number : ValueOf<T>;
    max(): T extends { variant: "UInt64" } ? number : ValueOf<T>;
    first(): any;
    last(): any;
    std(ddof?: number | { ddof: number }): number;
    var(ddof?: number | { ddof: number }): number;
    count(): number;
    any(): boolean;
    all(): boolean;
    corr(other: Series, options?: CorrOptions): number;
    pow(exponent: number | Series): Series;
    exp(): Series;
    log(base?: number): Series;
    log1p(): Series;
    not(): Series;
    and(other: Series | boolean): Series;
    or(other: Series | boolean): Series;
    reverse(): Series<T, Name>;
    forwardFill(): Series<T, Name>;
    backwardFill(): Series<T, Name>;
    fillNan(value: number | null): Series<T, Name>;
    fillNull(value: Value | Series): Series;
    filter(mask: readonly boolean[]): Series;
    gather(indices: Series): Series;
    isIn(values: Iterable<unknown>, nullsEqual?: boolean): Series;
    sort(descending: boolean): Series;
    shift(periods?: number): Series;
    diff(n?: number): Series;
    toDummies(options: DummyOptions): DataFrame;
    mapElements(mapper: (value: ValueOf<T>) => unknown, options?: MapOptions | DataType): Series;
  }

  interface SeriesConstructor {
    <Type extends DataType, Name extends string>(
      name: Name,
      values: ArrayLike<unknown>,
      dtype: Type,
    ): Series<Type, Name>;
  }
}

declare module "nodejs-polars/bin/lazy/expr/index.js" {
  interface Expr extends Features<Expr, Expr>, RollingBy<Expr, Key> {
    std(ddof?: number | { ddof: number }): Expr;
    var(ddof?: number | { ddof: number }): Expr;
    quantile(quantile: number, interpolation: "nearest" | "linear" | "lower" | "higher" | "midpoint"): Expr;
    pow(exponent: Key): Expr;
    corr(other: Key, options?: CorrOptions): Expr;
    any(): Expr;
    all(): Expr;
    dropNulls(): Expr;
    diff(n?: number): Expr;
    filter(...conditions: Key[]): Expr;
    slice(offset: number | Expr): Expr;
    over(by: readonly Key[]): Expr;
    sortBy(by: Key | Key[], options: Pick<SortOptions, "descending">): Expr;
    replace(mapping: Readonly<Record<string, Value>>): Expr;
    replaceStrict(
      mapping: Readonly<Record<string, Value>>,
      options?: { default_?: Value | Expr; returnDtype?: DataType },
    ): Expr;
    /** Calls JavaScript on each value that is not null. It works in `select`, `withColumns` and `filter`. */
    mapElements(mapper: (value: any) => unknown, options?: MapOptions | DataType): Expr;
  }
}

declare module "nodejs-polars/bin/shared_traits.js" {
  interface Round<T> {
    round(): T;
    clip(bounds: Bounds): T;
    clip(min: Bounds["min"] | null, max?: Bounds["max"] | null): T;
  }

  interface Sample<T> {
    sample(options: {
      n?: number;
      frac?: number;
      withReplacement?: boolean;
      shuffle?: boolean;
      seed?: number;
    }): T;
  }

  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it adds the members to the binding's
  interface DateFunctions<T> extends Calendar<T> {}
}

declare module "nodejs-polars/bin/series/string.js" {
  interface SeriesStringFunctions extends Record<
    "startsWith" | "endsWith" | `stripChars${"" | "Start" | "End"}`,
    (text: string) => Series
  > {
    strip(): Series;
  }
}

declare module "nodejs-polars/bin/dataframe.js" {
  interface DataFrame<S> {
    /** A column, by its name. */
    [column: string]: any;
    getColumn<This, Name extends string>(this: This, name: Name): ColumnOf<SchemaOf<This, S>, Name>;
    toRecords<This>(this: This): RecordOf<SchemaOf<This, S>, S>[];
    toObject<This>(this: This): ObjectOf<RecordOf<SchemaOf<This, S>, S>>;
    select(...columns: Selection[]): DataFrame;
    withColumns(...columns: Selection[]): DataFrame;
    filter<This>(this: This, ...conditions: (Key | Series | readonly (Expr | boolean)[])[]): This;
    sort<This>(this: This, by: Key | Key[], options?: SortOptions | boolean | boolean[]): This;
    sort<This>(this: This, ...by: Key[]): This;
    head<This>(this: This, length?: number): This;
    tail<This>(this: This, length?: number): This;
    limit<This>(this: This, length?: number): This;
    slice<This>(this: This, offset: number, length?: number): This;
    clone<This>(this: This): This;
    dropNulls<This>(this: This, ...columns: (string | string[])[]): This;
    shuffle<This>(this: This, seed?: Seed): This;
    shift(): DataFrame<S>;
    fillNull(value: Value | Expr): DataFrame<S>;
    groupBy(...keys: (Key | Key[] | { maintainOrder: boolean })[]): import("nodejs-polars").GroupBy;
    /** The correlation of each column with each, in the order of the columns. */
    corr(options?: CorrOptions): DataFrame;
    /** A column of 0 and 1 for each value of these columns, or of all. */
    toDummies(
      columns?: string | string[] | (DummyOptions & { columns?: string | string[] }),
      options?: DummyOptions,
    ): DataFrame;
  }
}

declare module "nodejs-polars/bin/lazy/dataframe.js" {
  interface LazyDataFrame<S> {
    select(...columns: Selection[]): LazyDataFrame;
    withColumns(...columns: Selection[]): LazyDataFrame;
    filter(...conditions: Key[]): LazyDataFrame<S>;
    sort(by: Key | Key[], options: SortOptions): LazyDataFrame<S>;
    sort(...by: Key[]): LazyDataFrame<S>;
    fillNull(value: Value): LazyDataFrame<S>;
    groupBy(...keys: Key[]): import("nodejs-polars").LazyGroupBy;
  }
}

declare module "nodejs-polars/bin/groupby.js" {
  interface GroupBy {
    agg(...aggregates: Selection[]): DataFrame;
    /** The number of rows of each group, as the column `count`. */
    count(): DataFrame;
  }
}

declare module "nodejs-polars/bin/lazy/groupby.js" {
  interface LazyGroupBy extends Record<
    "count" | "first" | "last" | "max" | "mean" | "median" | "min" | "nUnique" | "sum",
    () => LazyDataFrame
  > {
    agg(...aggregates: Selection[]): LazyDataFrame;
    quantile(quantile: number): LazyDataFrame;
  }
}

declare module "nodejs-polars/bin/lazy/whenthen.js" {
  interface When {
    then(value: Value | Expr): Then;
  }
  interface Then extends Expr {
    otherwise(value: Value | Expr): Expr;
  }
  interface ChainedWhen {
    then(value: Value | Expr): ChainedThen;
  }
  interface ChainedThen extends Expr {
    otherwise(value: Value | Expr): Expr;
  }
}

declare module "nodejs-polars" {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the binding declares `pl` as one
  namespace pl {
    function corr(a: Key, b: Key, options?: CorrOptions): Expr;
  }
}
