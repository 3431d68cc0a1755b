// Ray and Dask: each node is a task of the engine.
import { getOrInsert } from "../../base/collections.js";
import { RemoteValue, wrappedAdapters, type GraphAdapter } from "../../runtime/adapter.js";
import { Bridge } from "../bridge.js";
import type { StartEngine } from "../engine.js";
import { bundleFor, outcomeOf, prepareTask, runOnDriver, watchTask } from "../shipping.js";
import type { Bundle, Report } from "../task.js";

/** Releases a value in the cluster once its handle here has been garbage-collected. */
export abstract class HeldValue extends RemoteValue {
  private static readonly releases = new FinalizationRegistry<() => void>((release) => release());
  /** Set when a task or a fetch that used this value failed, since the value may be lost. */
  isSuspect = false;

  constructor(
    readonly bridge: Bridge,
    readonly owner: GraphAdapter,
    readonly id: number,
    override readonly bytes = 0,
  ) {
    super();
    HeldValue.releases.register(this, releaser(bridge, id));
  }

  isUsableBy(adapter: GraphAdapter | undefined): boolean {
    const runner = adapter && (wrappedAdapters.get(adapter) ?? adapter);
    return runner === this.owner && this.bridge.isRunning && !this.isSuspect;
  }
}

const releaser = (bridge: Bridge, id: number) => () => bridge.send({ op: "release", id });

/** The engines make a lost value again from its task. If they cannot, the next run must not rely on it. */
function suspecting(values: readonly unknown[], signal?: AbortSignal): (error: unknown) => never {
  return (error) => {
    for (const value of values) if (value instanceof HeldValue && !signal?.aborted) value.isSuspect = true;
    throw error;
  };
}

class ClusterValue extends HeldValue {
  async fetch(): Promise<unknown> {
    const { blobs } = await this.bridge.request({ op: "fetch", value: this.id }).catch(suspecting([this]));
    return outcomeOf("value", blobs[0]!);
  }
}

const sentBundles = new WeakMap<Bridge, Set<string>>();
const KEPT_BUNDLES = 8;

/** The bridge keeps the latest few bundles, so that one is sent once per version. */
export function sendBundle(bridge: Bridge, bundle: Bundle): void {
  const sent = getOrInsert(sentBundles, bridge, () => new Set());
  if (!sent.has(bundle.id)) bridge.send({ op: "bundle", name: bundle.id }, [bundle.bytes]);
  sent.delete(bundle.id);
  sent.add(bundle.id);
  for (const name of [...sent].slice(0, -KEPT_BUNDLES)) {
    sent.delete(name);
    bridge.send({ op: "forget", name });
  }
}

export const clusterOn =
  (name: "ray" | "dask"): StartEngine =>
  async (options, owner, starting) => {
    const bridge = await Bridge.start(name, options, starting);
    return {
      description: bridge.description,
      get isRunning() {
        return bridge.isRunning;
      },
      async runNode(node, args, context) {
        const bundle = await bundleFor(node, context);
        if (!bundle) return runOnDriver(node, args, context);
        const { task, blobs } = await prepareTask(node, args, bundle);
        const request = {
          op: "run",
          id: bridge.nextId(),
          task,
          // For each blob: the task whose value it is, or null if it comes with this message.
          held: blobs.map((blob) => (blob instanceof HeldValue ? blob.id : null)),
          // Hooks read the results of checks, and the driver spreads a fan-out's items.
          isWanted: context.storesValues || node.role === "check" || task.isIterated,
        };
        const own = blobs.filter((blob) => blob instanceof Uint8Array);
        sendBundle(bridge, bundle);
        const answer = await watchTask(task, context, () =>
          bridge.request<{ report: Report; size: number }>(request, own, context.signal),
        ).catch(suspecting(blobs, context.signal));
        const [blob] = answer.blobs;
        return blob
          ? outcomeOf(answer.report.gives, blob)
          : new ClusterValue(bridge, owner, request.id, answer.size);
      },
      close: () => bridge.close(),
    };
  };
