import type { DataFrame, Series } from "nodejs-polars";
import { shortHash, uniqueName } from "../base/hash.js";
import { isSeries } from "../polars/kinds.js";
import { nativeFrame, nativeOf, type NativeFrame } from "../polars/native.js";

const SMALL_BYTES = 1 << 18;
const HASHED_ONCE_BYTES = 1 << 26;

const large = new WeakMap<object, { snapshot: NativeFrame; schema: string; hash: string }>();

export const frameBytes = (value: Series | DataFrame): number => Number(nativeOf(value).estimatedSize());

/** Hashes a frame of any size, a column at a time. Undefined if polars cannot serialize a column. */
export function wholeDigest(value: Series | DataFrame): string | undefined {
  try {
    const columns = isSeries(value) ? [nativeOf(value)] : nativeFrame(value).getColumns();
    return `=${shortHash(isSeries(value) + columns.map((column) => shortHash(column.serialize("bincode"))).join())}`;
  } catch {
    return undefined;
  }
}

/** A large frame is hashed at most once. After that it is compared with a snapshot, which shares its buffers. */
export function frameDigest(value: Series | DataFrame): string {
  const bytes = frameBytes(value);
  const hashContent = () => shortHash(nativeOf(value).serialize("bincode"));
  if (bytes <= SMALL_BYTES) return hashContent();
  const frame = nativeFrame(isSeries(value) ? value.toFrame() : value);
  // An empty frame tells its types, which `dtypes` cannot do for binary.
  const schema = frame.head(0).serialize("bincode").toString("latin1");
  const known = large.get(value);
  if (known?.schema === schema && known.snapshot.frameEqual(frame, true)) return known.hash;
  const hash = bytes <= HASHED_ONCE_BYTES ? hashContent() : uniqueName();
  large.set(value, { snapshot: frame.clone(), schema, hash });
  return hash;
}
