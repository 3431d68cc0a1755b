// Counts the calls that change a frame or a Series in place.
import type { Method } from "./readers.js";

const IN_PLACE = /^(append|extend|scatter|rename|replace|(insert|replace)AtIdx|\w+(InPlace|Mut))$/;
const counts = new WeakMap<object, number>();

/** `methods` are those of one of polars' native classes. */
export function countChanges(methods: Record<string, Method>): void {
  for (const name of Object.getOwnPropertyNames(methods).filter((key) => IN_PLACE.test(key))) {
    const method = methods[name] as Method;
    methods[name] = function (...args) {
      counts.set(this as object, changeCountOf(this as object) + 1);
      return method.apply(this, args);
    };
  }
}

export const changeCountOf = (native: object): number => counts.get(native) ?? 0;
