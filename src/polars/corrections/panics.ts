import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import { invoke, pl, wrapFrame, wrapLazy } from "../binding.js";
import { hasScannedFileChanged } from "../readers.js";
import { forEach, type Correction } from "./correction.js";

type Options = Readonly<Record<string, boolean | undefined>>;

const OPTIMIZATIONS = [
  "predicatePushdown",
  "projectionPushdown",
  "slicePushdown",
  "commSubplanElim",
  "commSubexprElim",
];

function configured(frame: LazyDataFrame, given: Options | undefined): LazyDataFrame {
  if (!given) return frame;
  const off = given.noOptimization ? OPTIMIZATIONS : given.streaming ? ["commSubplanElim"] : [];
  const options: Options = { ...given, ...Object.fromEntries(off.map((name) => [name, false])) };
  const order = [
    "typeCoercion",
    ...OPTIMIZATIONS.slice(0, 2),
    "simplifyExpression",
    ...OPTIMIZATIONS.slice(2),
    "streaming",
  ];
  return wrapLazy(invoke(frame._ldf, "optimizationToggle", ...order.map((name) => options[name])));
}

/** A plan keeps the footer of each file that it has read. A copy of it reads the file as it is now. */
function current(frame: LazyDataFrame): LazyDataFrame {
  try {
    if (!/\b(Parquet|Ipc) SCAN /i.test(frame.describePlan())) return frame;
    return pl().LazyDataFrame.deserialize(frame.serialize("bincode"), "bincode");
  } catch {
    // Running the plan gives the better message.
    return frame;
  }
}

const promised = (work: () => DataFrame) => new Promise<DataFrame>((resolve) => resolve(work()));

/** The binding catches a panic only in a blocking call. In an async one it aborts the process. */
export const panics: Correction = {
  lazy: {
    collect: (self, _, options?: Options) => promised(() => configured(self, options).collectSync()),
    collectSync: (self, base, ...args) => {
      const frame = hasScannedFileChanged() ? current(self) : self;
      return frame === self ? base(...args) : wrapFrame(invoke(frame._ldf, "collectSync", "auto"));
    },
    fetch: (self, _, count?: number, options?: Options) =>
      promised(() => configured(self, options).fetchSync(count)),
    // These return a native frame, whose `collect` is the binding's own.
    ...forEach(
      "sinkCSV sinkParquet sinkNdJson sinkIpc",
      () =>
        (_, base, ...args) =>
          wrapLazy(base(...args) as object),
    ),
  },
};
