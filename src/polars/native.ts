// On a frame, a column hides the property or method of the same name, and "height" or "clone" may well be
// columns. These go to the native object, where nothing is hidden.
import { createRequire } from "node:module";
import type { DataFrame, LazyDataFrame, Series } from "nodejs-polars";
import { isLazyFrame, isSeries } from "./kinds.js";

export interface NativeFrame {
  readonly columns: string[];
  readonly height: number;
  clone(): NativeFrame;
  dtypes(): unknown[];
  estimatedSize(): number;
  frameEqual(other: NativeFrame, nullsAreEqual: boolean): boolean;
  getColumns(): NativeSeries[];
  serialize(format: "bincode"): Buffer;
}

type NativeSeries = Pick<NativeFrame, "estimatedSize" | "serialize">;

export const nativeFrame = (frame: DataFrame): NativeFrame => (frame as unknown as { _df: NativeFrame })._df;

export const nativeOf = (value: DataFrame | Series): NativeSeries =>
  isSeries(value) ? (value as unknown as { _s: NativeSeries })._s : nativeFrame(value);

export const heightOf = (frame: DataFrame): number => nativeFrame(frame).height;

let wrap: ((native: NativeFrame) => DataFrame) | undefined;

export function cloneFrame(frame: DataFrame): DataFrame {
  wrap ??= (
    createRequire(import.meta.url)("nodejs-polars/bin/dataframe.js") as {
      _DataFrame: NonNullable<typeof wrap>;
    }
  )._DataFrame;
  return wrap(nativeFrame(frame).clone());
}

export const columnNames = (frame: DataFrame | LazyDataFrame): string[] =>
  isLazyFrame(frame) ? frame.columns : nativeFrame(frame).columns;
