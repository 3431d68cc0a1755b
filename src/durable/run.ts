// A durable run is an adapter around another. Its checkpoints are entries of a disk cache in the run's own folder,
// each under the node, its code and its arguments, so one that no longer holds is never found.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fetched } from "../adapters/shipping.js";
import { messageOf } from "../base/errors.js";
import { RemoteValue, wrappedAdapters, type GraphAdapter, type RunContext } from "../runtime/adapter.js";
import { itemsOf } from "../runtime/fan-out.js";
import type { FlowNode } from "../graph/node.js";
import { shortHash } from "../base/hash.js";
import { folderName } from "../base/paths.js";
import { DiskCache } from "../runtime/cache/disk-cache.js";
import { LostValue } from "../runtime/cache/entry.js";
import { changedFile, recordFileReads, type FileReads } from "../tracking/file-reads.js";
import { isolate } from "../values/isolate.js";
import { DEFAULT_RUNS_DIRECTORY, type DurableOptions } from "./options.js";
import { codeVersions, ValueVersions } from "./versions.js";

/** The version of the keys' format. The entries are in the disk cache's format. */
const FORMAT = 1;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 30_000;

type Keep = (value: unknown, files: FileReads) => unknown;

/** An adapter for one run. */
export function durable(inner: GraphAdapter | undefined, options: DurableOptions): GraphAdapter {
  const { runId, retries = 0, runsDirectory = DEFAULT_RUNS_DIRECTORY } = options;
  const checkpoints =
    runId === undefined ? undefined : new Checkpoints(join(runsDirectory, folderName(runId)));

  const attempt = async (node: FlowNode, args: unknown[], context: RunContext, keep?: Keep) => {
    const fileReads = keep ? new Map<string, string>() : context.fileReads;
    // Any adapter may run a node in this process.
    const stopRecording = keep && fileReads ? recordFileReads(fileReads, { andWrites: true }) : undefined;
    try {
      context.signal?.throwIfAborted();
      const storesValues = context.storesValues || !!keep;
      let value = inner?.runNode
        ? inner.runNode(node, args, { ...context, storesValues, fileReads })
        : node.run(args);
      // Await only promises. Otherwise the next node could start before this one's checkpoint is written.
      if (typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === "function")
        value = await value;
      if (node.fanOut && !Array.isArray(value)) value = await itemsOf(value);
      if (keep && value instanceof RemoteValue) value = await fetched(value);
      stopRecording?.();
      return keep && fileReads ? keep(value, fileReads) : value;
    } finally {
      stopRecording?.();
    }
  };

  const runNode: GraphAdapter["runNode"] = async (node, args, context) => {
    const key = await checkpoints?.keyOf(node, args, context);
    const found = key === undefined ? undefined : checkpoints?.find(key);
    if (found) return (context.onRestored?.(), found.value);
    const keep: Keep | undefined =
      key === undefined ? undefined : (value, files) => checkpoints?.keep(node, key, value, files);
    for (let failures = 0; ; failures++) {
      try {
        // A failed attempt may have changed its arguments in place.
        return await attempt(node, failures < retries ? args.map(isolate) : args, context, keep);
      } catch (error) {
        if (failures === retries || context.signal?.aborted) throw error;
        console.warn(
          `Node "${node.name}" failed, and runs again (${failures + 1} of ${retries}): ${messageOf(error)}`,
        );
        await sleep(Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS), undefined, {
          signal: context.signal,
        });
      }
    }
  };
  const adapter = { runNode };
  if (inner) wrappedAdapters.set(adapter, inner);
  return adapter;
}

class Checkpoints {
  private readonly store: DiskCache;
  private readonly values = new ValueVersions();
  /** Equal items of a fan-out are still computed one by one, and may come out differently. */
  private readonly repeats = new Map<string, number>();
  private readonly warned = new Set<FlowNode>();
  private codes: ReturnType<typeof codeVersions> | undefined;

  constructor(directory: string) {
    this.store = new DiskCache(directory);
  }

  async keyOf(node: FlowNode, args: readonly unknown[], context: RunContext): Promise<string | undefined> {
    const code = (await (this.codes ??= codeVersions(context.nodesLeft()))).get(node);
    if (code === undefined) return this.warn(node, "what its code uses cannot be compared between runs");
    const versions = await Promise.all(args.map((value) => this.values.of(value)));
    const unknown = node.dependencies[versions.indexOf(undefined)];
    if (unknown) return this.warn(node, `"${unknown.name}" cannot be compared between runs`);
    const key = shortHash(JSON.stringify([FORMAT, node.identity, code, !!node.fanOut, versions]));
    const repeat = this.repeats.get(key) ?? 0;
    this.repeats.set(key, repeat + 1);
    return `${key}/${repeat}`;
  }

  find(key: string): { value: unknown } | undefined {
    const stored = this.store.find(key);
    try {
      return stored && changedFile(stored.files) === undefined ? { value: stored.load() } : undefined;
    } catch (error) {
      if (error instanceof LostValue) return undefined;
      throw error;
    }
  }

  /** Gives the value as a resumed run will find it: a frame's version depends on its layout, which storing changes. */
  keep(node: FlowNode, key: string, value: unknown, files: FileReads): unknown {
    const facts = { version: key, milliseconds: 0, files: [...files] };
    if (node.cache !== "disable" && this.store.write(key, facts, value))
      return (this.find(key) ?? { value }).value;
    this.values.noteMaker(value, key);
    if (node.cache !== "disable") this.warn(node, "its value could not be stored");
    return value;
  }

  private warn(node: FlowNode, reason: string): undefined {
    if (!this.warned.has(node))
      console.warn(`Node "${node.name}" has no checkpoint and will run again: ${reason}.`);
    this.warned.add(node);
    return undefined;
  }
}
