// The options that say where nodes run, and whether a run can resume.
import { resolve } from "node:path";
import { ADAPTER_NAMES, createAdapter, type Adapter, type AdapterName } from "../src/adapters/index.js";
import { checkDurableOptions, DEFAULT_RUNS_DIRECTORY, type DurableOptions } from "../src/durable/options.js";
import { messageOf } from "../src/base/errors.js";
import { UsageError, type Values } from "./command.js";

export const ADAPTER_OPTIONS = {
  adapter: { value: "NAME", help: `where nodes run: ${ADAPTER_NAMES.join(", ")}` },
  address: { value: "ADDRESS", help: "join this cluster instead of starting one" },
  workers: { value: "N", help: "how many workers to start; the default is one per core" },
} as const;

export const DURABLE_OPTIONS = {
  "run-id": { value: "ID", help: "checkpoint each node, and resume the run of this name" },
  "runs-dir": { value: "FOLDER", help: `where checkpoints go; the default is ${DEFAULT_RUNS_DIRECTORY}` },
  retries: { value: "N", help: "run a node that throws up to N times more" },
} as const;

type Given = Values<typeof ADAPTER_OPTIONS>;

/** Text that is no number stays as it is, for the error to quote. */
const numberIn = (text: string | undefined): number | undefined =>
  text === undefined || Number.isNaN(Number(text)) ? (text as undefined) : Number(text);

function asUsageError<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

export function adapterFrom({ adapter, address, workers }: Given): Adapter | undefined {
  if (adapter !== undefined)
    return asUsageError(() => createAdapter(adapter as AdapterName, { address, workers: numberIn(workers) }));
  if (address === undefined && workers === undefined) return undefined;
  throw new UsageError(`--${address === undefined ? "workers" : "address"} goes with --adapter.`);
}

export function durableFrom(given: Values<typeof DURABLE_OPTIONS>): DurableOptions | undefined {
  const folder = given["runs-dir"];
  const options = {
    runId: given["run-id"],
    retries: numberIn(given.retries),
    runsDirectory: folder && resolve(folder),
  };
  asUsageError(() => checkDurableOptions(options));
  return options.runId === undefined && !options.retries ? undefined : options;
}

/** The magic that the options stand for, if any. It wins over those of the notebook. */
export function adapterMagic(given: Given): string[] {
  if (!adapterFrom(given)) return [];
  const { adapter, address, workers } = given;
  const words = [
    "%adapter",
    adapter,
    address && JSON.stringify(address),
    workers && `--workers ${Number(workers)}`,
    "--lock",
  ];
  return [words.filter(Boolean).join(" ")];
}
