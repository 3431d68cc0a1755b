// The options that say where nodes run, which several commands take.
import { ADAPTER_NAMES, createAdapter, type Adapter, type AdapterName } from "../src/adapters/index.js";
import { messageOf } from "../src/errors.js";
import { UsageError, type Values } from "./command.js";

export const ADAPTER_OPTIONS = {
  adapter: { value: "NAME", help: `where nodes run: ${ADAPTER_NAMES.join(", ")}` },
  address: { value: "ADDRESS", help: "join this cluster instead of starting one" },
  workers: { value: "N", help: "how many workers to start; the default is one per core" },
} as const;

type Given = Values<typeof ADAPTER_OPTIONS>;

/** Text that is no number stays as it is, for the error to quote. */
export const numberIn = (text: string | undefined): number | undefined =>
  text === undefined || Number.isNaN(Number(text)) ? (text as undefined) : Number(text);

export function asUsageError<Result>(work: () => Result): Result {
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

/** The magic that the options stand for, if any. */
export function adapterMagic(given: Given): string[] {
  if (!adapterFrom(given)) return [];
  const { adapter, address, workers } = given;
  const words = [
    "%adapter",
    adapter,
    address && JSON.stringify(address),
    workers && `--workers ${Number(workers)}`,
  ];
  return [words.filter(Boolean).join(" ")];
}
