import { availableParallelism } from "node:os";
import { CellflowError } from "../base/errors.js";
import type { GraphAdapter } from "../runtime/adapter.js";
import { describe, expectOptions, unknownName } from "../graph/protocol/arguments.js";
import type { AdapterOptions, Engine, StartEngine } from "./engine.js";

export type { AdapterOptions } from "./engine.js";

/** Each is loaded only when it starts. */
const ENGINES = {
  local: undefined,
  threads: async () => (await import("./engines/threads.js")).startThreads,
  ray: async () => (await import("./engines/cluster.js")).clusterOn("ray"),
  dask: async () => (await import("./engines/cluster.js")).clusterOn("dask"),
  spark: async () => (await import("./engines/spark.js")).startSpark,
} satisfies Record<string, (() => Promise<StartEngine>) | undefined>;

export type AdapterName = keyof typeof ENGINES;

export const ADAPTER_NAMES = Object.keys(ENGINES) as AdapterName[];

export interface Adapter extends Required<Pick<GraphAdapter, "runNode">> {
  /** Starts the engine now rather than at the first node, and says what it is. */
  start(): Promise<string>;
  /** Ends the workers, or leaves the cluster that it joined. The next run starts again. */
  close(): Promise<void>;
}

/** Runs nodes on threads, Ray, Dask or Spark. An idle adapter does not keep the program from ending. */
export function createAdapter(name: AdapterName, options: AdapterOptions = {}): Adapter {
  checkChoice(name, options);
  const load = ENGINES[name];
  if (!load)
    return {
      runNode: (node, args) => node.run(args),
      start: async () => "this process",
      close: async () => {},
    };

  const settings = { address: options.address, workers: options.workers ?? availableParallelism() };
  let current: { started: Promise<Engine>; engine?: Engine; starting: AbortController } | undefined;
  const running = (): Promise<Engine> => {
    if (current && current.engine?.isRunning !== false) return current.started;
    const starting = new AbortController();
    const started = load().then((start) => start(settings, adapter, starting.signal));
    const attempt: NonNullable<typeof current> = (current = { started, starting });
    started.then(
      (engine) => (attempt.engine = engine),
      () => (current = current === attempt ? undefined : current),
    );
    return started;
  };
  const adapter: Adapter = {
    start: async () => (await running()).description,
    async runNode(node, args, context) {
      const engine = await running();
      context.signal?.throwIfAborted();
      return engine.runNode(node, args, context);
    },
    async close() {
      const closing = current;
      current = undefined;
      closing?.starting.abort();
      await (await closing?.started.catch(() => undefined))?.close();
    },
  };
  return adapter;
}

function checkChoice(name: string, options: AdapterOptions): void {
  if (!Object.hasOwn(ENGINES, name)) throw unknownName("There is no adapter", String(name), ADAPTER_NAMES);
  const { address, workers } = expectOptions(options, ["address", "workers"]);
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1))
    throw new CellflowError(`The number of workers is a whole number from 1 up, not ${describe(workers)}.`);
  if (address !== undefined && (typeof address !== "string" || address === ""))
    throw new CellflowError(
      `A cluster's address is text, such as "10.0.0.5:6379", not ${describe(address)}.`,
    );
  if (address !== undefined && (name === "local" || name === "threads"))
    throw new CellflowError(`The adapter ${name} runs on this machine, so it takes no address.`);
  if (workers !== undefined && (name === "local" || address !== undefined)) {
    const why =
      name === "local" ? "The adapter local has no workers" : "A cluster that is joined has its own workers";
    throw new CellflowError(`${why}, so leave their number out.`);
  }
}
