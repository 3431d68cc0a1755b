import type { DataFrame, Series } from "nodejs-polars";
import { shortHash, uniqueName } from "../hash.js";
import { isSeries } from "../polars/kinds.js";

const SMALL_BYTES = 1 << 18;
const HASHED_ONCE_BYTES = 1 << 26;

interface Native {
  estimatedSize(): number;
}

const large = new WeakMap<object, { snapshot: DataFrame; schema: string; hash: string }>();

export function frameBytes(value: Series | DataFrame): number {
  return Number((value as unknown as { inner(): Native }).inner().estimatedSize());
}

/** A large frame is hashed at most once. After that it is compared with a snapshot, which shares its buffers. */
export function frameDigest(value: Series | DataFrame): string {
  const bytes = frameBytes(value);
  if (bytes <= SMALL_BYTES) return shortHash(value.serialize("bincode"));
  const frame = isSeries(value) ? value.toFrame() : value;
  const schema = JSON.stringify(frame.schema);
  const known = large.get(value);
  if (known?.schema === schema && known.snapshot.frameEqual(frame, true)) return known.hash;
  const hash = bytes <= HASHED_ONCE_BYTES ? shortHash(value.serialize("bincode")) : uniqueName();
  large.set(value, { snapshot: frame.clone(), schema, hash });
  return hash;
}
