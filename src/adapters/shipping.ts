// The driver's side of a task: the steps before a node is sent and after it has run, shared by all engines.
import { CellflowError } from "../base/errors.js";
import { RemoteValue, type RunContext } from "../runtime/adapter.js";
import { isAlias } from "../runtime/plan.js";
import type { FlowNode } from "../graph/node.js";
import { shortHash } from "../base/hash.js";
import { sparseIndices } from "../values/fields.js";
import { isolate } from "../values/isolate.js";
import { VERSION, type Argument, type Bundle, type LivePrint, type Report, type Task } from "./task.js";
import { pack } from "./serialize/pack.js";
import { Unserializable, Tokens } from "./serialize/parts.js";
import { unpack } from "./serialize/unpack.js";

interface Shipment {
  readonly bundle: Bundle;
  readonly refusals: ReadonlyMap<FlowNode, unknown>;
}

const tokens = new Tokens();
const shipments = new WeakMap<RunContext["nodesLeft"], Promise<Shipment>>();
/** For each task under way, how many of its prints have been shown. */
const printed = new Map<number, number>();
let lastTaskId = 0;

async function ship(nodesLeft: RunContext["nodesLeft"]): Promise<Shipment> {
  // Wait one turn: by then the run has found its cached nodes, whose code need not be sent.
  await undefined;
  const nodes = nodesLeft().filter((node) => !isAlias(node));
  const refusals = new Map<FlowNode, unknown>();
  const packAll = () =>
    pack(new Map(nodes.flatMap((node) => (refusals.has(node) ? [] : [[node.name, node.run]]))), tokens);
  const bytes = await packAll().catch(async () => {
    for (const node of nodes)
      await pack(node.run, tokens).catch((error: unknown) => refusals.set(node, error));
    return packAll().catch((error: unknown) => Promise.reject(explainCode(error)));
  });
  return { bundle: { id: shortHash(bytes), bytes }, refusals };
}

function explainCode(error: unknown): unknown {
  if (!(error instanceof Unserializable)) return error;
  return new CellflowError(
    `Its code cannot travel to a worker, because of ${error.message}. Make that inside the function, or as one top-level const of a module cell or of a file that loadModule reads: each worker then makes its own.`,
  );
}

/** The code of the node's run. Undefined if the node has to run on the driver. */
export async function bundleFor(node: FlowNode, { nodesLeft }: RunContext): Promise<Bundle | undefined> {
  if (!shipments.has(nodesLeft)) shipments.set(nodesLeft, ship(nodesLeft));
  const { bundle, refusals } = await shipments.get(nodesLeft)!;
  if (!refusals.has(node)) return bundle;
  const refusal = refusals.get(node);
  if (refusal instanceof Unserializable && (refusal.belongsToNotebook || node.role === "check"))
    return undefined;
  throw explainCode(refusal);
}

const holdsRemote = (value: unknown, depth = 8): boolean =>
  value instanceof RemoteValue ||
  (depth > 0 &&
    Array.isArray(value) &&
    !sparseIndices(value) &&
    value.some((item) => holdsRemote(item, depth - 1)));

export async function fetched(value: unknown): Promise<unknown> {
  if (value instanceof RemoteValue) return isolate(await value.fetch());
  return holdsRemote(value) ? Promise.all((value as unknown[]).map(fetched)) : value;
}

export async function runOnDriver(node: FlowNode, args: unknown[], { signal }: RunContext): Promise<unknown> {
  const values = holdsRemote(args) ? await Promise.all(args.map(fetched)) : args;
  signal?.throwIfAborted();
  return node.run(values);
}

export interface Prepared {
  readonly task: Task;
  /** What the task's arguments point at. A remote value stays where it is. */
  readonly blobs: readonly (Uint8Array | RemoteValue)[];
}

export async function prepareTask(
  node: FlowNode,
  given: readonly unknown[],
  bundle: Bundle,
): Promise<Prepared> {
  const blobs: (Uint8Array | RemoteValue)[] = [];
  const place = async (value: unknown): Promise<Argument> => {
    if (value instanceof RemoteValue) return blobs.push(value) - 1;
    if (holdsRemote(value)) return Promise.all((value as unknown[]).map(place));
    const bytes = await pack(value, tokens);
    return blobs.push(bytes) - 1;
  };
  const args: Argument[] = [];
  for (const [index, value] of given.entries()) {
    try {
      args.push(await place(value));
    } catch (error) {
      if (!(error instanceof Unserializable)) throw error;
      throw new CellflowError(
        `"${node.dependencies[index]?.name}" cannot travel to a worker, because of ${error.message}. Pass data, and make such a thing in the function that uses it.`,
      );
    }
  }
  const facts = { id: ++lastTaskId, version: VERSION, directory: process.cwd() };
  return { task: { ...facts, bundle: bundle.id, node: node.name, args, isIterated: !!node.fanOut }, blobs };
}

/** Ignores a print that arrives out of order or after its task's end. The task's report has it too. */
export function showLive({ task, index, print: [stream, text] }: LivePrint): void {
  if (printed.get(task) !== index) return;
  printed.set(task, index + 1);
  process[stream].write(text);
}

/** Shows what the task prints, while it runs and at its end, and takes note of the files that it read. */
export async function watchTask<Answer extends { readonly report: Report }>(
  { id }: Task,
  { fileReads }: RunContext,
  run: () => Promise<Answer>,
): Promise<Answer> {
  printed.set(id, 0);
  try {
    const answer = await run();
    for (const [stream, text] of answer.report.prints.slice(printed.get(id))) process[stream].write(text);
    for (const [path, stamp] of answer.report.fileReads)
      if (!fileReads?.has(path)) fileReads?.set(path, stamp);
    return answer;
  } finally {
    printed.delete(id);
  }
}

/** The task's value. Throws what the node threw. */
export async function outcomeOf(gives: Report["gives"], blob: Uint8Array): Promise<unknown> {
  const { value } = await unpack(blob, tokens);
  if (gives === "error") throw value;
  return value;
}
