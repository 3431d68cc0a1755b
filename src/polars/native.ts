// The native objects behind frames and Series. A frame of the bare binding lets a column hide the property of the
// same name, and such a frame may come from a user's own import. Here nothing is hidden.
import type { DataFrame, LazyDataFrame, Series } from "nodejs-polars";
import { wrapFrame } from "./binding.js";
import { changeCountOf } from "./changes.js";
import { asOwn, isOwn } from "./copies.js";
import { isLazyFrame, isSeries } from "./kinds.js";
import { polars } from "./load.js";

export interface NativeFrame {
  readonly columns: string[];
  readonly height: number;
  clone(): NativeFrame;
  estimatedSize(): number;
  frameEqual(other: NativeFrame, nullsAreEqual: boolean): boolean;
  getColumns(): NativeSeries[];
  head(length: number): NativeFrame;
  serialize(format: "bincode"): Buffer;
}

type NativeSeries = Pick<NativeFrame, "estimatedSize" | "serialize">;

export const nativeFrame = (frame: DataFrame): NativeFrame => (frame as unknown as { _df: NativeFrame })._df;

export const nativeOf = (value: DataFrame | Series): NativeSeries =>
  isSeries(value) ? (value as unknown as { _s: NativeSeries })._s : nativeFrame(value);

export const heightOf = (frame: DataFrame): number => nativeFrame(frame).height;

/** A frame of another copy of polars stays one, since the code that made it may go on with that copy. */
export function cloneFrame(frame: DataFrame): DataFrame {
  polars();
  const native = nativeFrame(frame);
  if (isOwn(native)) return wrapFrame(native.clone());
  return typeof frame.clone === "function" ? frame.clone() : wrapFrame(asOwn(native));
}

export const columnNames = (frame: DataFrame | LazyDataFrame): string[] =>
  isLazyFrame(frame) ? frame.columns : nativeFrame(frame).columns;

/** Differs after a change in place. Undefined for another copy of polars, whose calls are not counted. */
export function revisionOf(value: DataFrame | Series): string | undefined {
  polars();
  const native = nativeOf(value);
  if (!isOwn(native)) return undefined;
  return JSON.stringify([changeCountOf(native), isSeries(value) || nativeFrame(value).columns]);
}
