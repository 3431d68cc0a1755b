import type { DataFrame } from "nodejs-polars";
import { RemoteValue } from "../adapter.js";
import { extraKeys, fieldOf, sparseIndices } from "../../values/fields.js";
import { frameBytes } from "../../values/frame-digest.js";
import { isObject, shapeOf } from "../../values/shape.js";

const SAMPLE = 32;
const MAX_VISITS = 10_000;
const WORD = 8;
const OBJECT_OVERHEAD = 32;
/** nodejs-polars builds a hundred closures for each frame and Series. */
const POLARS_OVERHEAD = 16_000;

/** Roughly how much memory a value holds. Long collections are judged by a sample. */
export const estimateBytes = (value: unknown): number => estimateSize(value).bytes;

/** `isPartial` if it holds a function or an opaque object, behind which there may be any amount. */
export function estimateSize(value: unknown): { bytes: number; isPartial: boolean } {
  let isPartial = false;
  const seen = new Set<object>();
  const queue: [part: unknown, weight: number][] = [[value, 1]];
  let bytes = 0;
  for (const [part, weight] of queue) {
    bytes += weight * (typeof part === "string" ? OBJECT_OVERHEAD + part.length : WORD);
    isPartial ||= typeof part === "function";
    if (!isObject(part) || seen.has(part)) continue;
    seen.add(part);
    const shape = shapeOf(part);
    isPartial ||= shape === "opaque" && !(part instanceof RemoteValue);
    if (part instanceof RemoteValue) bytes += weight * part.bytes;
    else if (shape === "frame" || shape === "series")
      bytes += weight * (POLARS_OVERHEAD + frameBytes(part as DataFrame));
    else if (shape === "bytes" || shape === "buffer") bytes += weight * (part as ArrayBuffer).byteLength;
    else if (shape === "lazy" || shape === "expr" || shape === "opaque") bytes += weight * POLARS_OVERHEAD;
    else {
      const items = partsOf(part);
      bytes += weight * OBJECT_OVERHEAD;
      if (queue.length > MAX_VISITS) {
        bytes += weight * items.length * WORD;
        continue;
      }
      for (const key of extraKeys(part, shape)) queue.push([fieldOf(part, key), weight]);
      const stride = Math.ceil(items.length / SAMPLE);
      for (let index = 0; index < items.length; index += stride) {
        queue.push([items[index], weight * Math.min(stride, items.length - index)]);
      }
    }
  }
  return { bytes, isPartial };
}

function partsOf(container: object): readonly unknown[] {
  if (Array.isArray(container))
    return sparseIndices(container)?.map((index): unknown => container[index]) ?? container;
  return container instanceof Map || container instanceof Set ? [...container] : Object.values(container);
}
