// What the debugger, on the other thread, calls through the inspector to describe values.
import { inspect } from "node:util";
import type { Evaluator } from "../../magics/index.js";
import { isDataFrame, isSeries } from "../../src/polars/kinds.js";
import { counted, shorten } from "../../src/render/text.js";
import { toBundle } from "../../src/render/value.js";
import { DEBUG_HOOK, type DebugHook } from "../protocol/bridge.js";
import { bundleJson } from "./valid-bundle.js";

const MOST_PARTS = 200;

export function installDebugHook(evaluator: Evaluator): void {
  const hook: DebugHook = {
    summaryOf(value) {
      if (isDataFrame(value))
        return shorten(`DataFrame of ${counted(value.height, "row")}: ${value.columns.join(", ")}`, 300);
      const inOneLine = (shown: unknown) =>
        shorten(inspect(shown, { depth: 1, breakLength: Infinity, maxArrayLength: 10 }), 300);
      return isSeries(value)
        ? `Series of ${value.length}: ${inOneLine(value.head(5).toArray())}`
        : inOneLine(value);
    },
    partsOf(value) {
      const entries = isDataFrame(value)
        ? value.getColumns().map((column): [string, unknown] => [column.name, column])
        : isSeries(value)
          ? Object.entries(value.head(MOST_PARTS).toArray())
          : value instanceof Map
            ? Array.from(value, ([key, part]): [string, unknown] => [inspect(key), part])
            : Object.entries(
                value instanceof Set
                  ? [...value]
                  : Array.isArray(value)
                    ? value.slice(0, MOST_PARTS)
                    : (value as object),
              );
      return Object.fromEntries(entries.slice(0, MOST_PARTS));
    },
    bundleOf(value) {
      const bundle = toBundle(value);
      // No promise settles while the thread is paused.
      return bundle instanceof Promise
        ? (bundle.catch(() => {}), { "text/plain": inspect(value) })
        : JSON.parse(bundleJson(bundle));
    },
    variables: () =>
      Object.fromEntries(
        Array.from(evaluator.scope.variables.keys(), (name) => [name, evaluator.peek(name)]),
      ),
    valueOf: (name) => Reflect.get(evaluator.scope.plain.object, name),
  };
  Object.defineProperty(globalThis, Symbol.for(DEBUG_HOOK), { value: hook });
}
