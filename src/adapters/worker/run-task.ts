// Runs tasks, one at a time, in a thread or a process that does nothing else.
import { StringDecoder } from "node:string_decoder";
import { types } from "node:util";
import { isMainThread } from "node:worker_threads";
import { CellflowError, messageOf } from "../../base/errors.js";
import { itemsOf } from "../../runtime/fan-out.js";
import type { FlowNode } from "../../graph/node.js";
import { recordFileReads, type FileReads } from "../../tracking/file-reads.js";
import { describe } from "../../graph/protocol/arguments.js";
import { isDataFrame, isSeries } from "../../polars/kinds.js";
import { polars } from "../../polars/load.js";
import { VERSION, type Argument, type LivePrint, type Print, type Report, type Task } from "../task.js";
import { pack } from "../serialize/pack.js";
import { Unserializable, Tokens } from "../serialize/parts.js";
import { unescapeNames, unpack } from "../serialize/unpack.js";

export interface Finished {
  readonly report: Report;
  readonly blob: Uint8Array;
}

interface Loaded {
  readonly id: string;
  readonly runs: Map<string, FlowNode["run"]>;
  readonly tokens: Tokens;
}

let loaded: Loaded | undefined;
let onPrint: ((print: Print) => void) | undefined;
let onStrayError: ((error: unknown) => void) | undefined;

for (const stream of ["stdout", "stderr"] as const) {
  const decoder = new StringDecoder("utf8");
  process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
    onPrint?.([stream, typeof chunk === "string" ? chunk : decoder.write(Buffer.from(chunk))]);
    const written = rest.at(-1);
    if (typeof written === "function") process.nextTick(written, null);
    return true;
  };
}
process.on("uncaughtException", (error) => onStrayError?.(error));

/** `bundle` is read only if the task needs another than the last. */
export async function runTask(
  task: Task,
  bundle: Uint8Array,
  blobs: readonly Uint8Array[],
  passOn: (print: LivePrint) => void,
): Promise<Finished> {
  const prints: Print[] = [];
  const fileReads: FileReads = new Map();
  const stopRecording = recordFileReads(fileReads, { andWrites: true });
  onPrint = (print) => passOn({ task: task.id, index: prints.push(print) - 1, print });
  const finish = (gives: Report["gives"], blob: Uint8Array): Finished => {
    stopRecording();
    return { report: { gives, prints, fileReads: [...fileReads] }, blob };
  };
  let tokens = new Tokens();
  try {
    const { runs, tokens: ofBundle } = await load(task, bundle);
    tokens = new Tokens(ofBundle);
    const args: unknown[] = [];
    for (const argument of task.args) args.push((await argumentOf(argument, blobs, tokens)).value);
    const value = await new Promise((resolve, reject) => {
      onStrayError = reject;
      Promise.resolve(runs.get(task.node)?.(args)).then(resolve, reject);
    });
    if (task.givesArrow) return finish(...asArrow(value));
    return finish("value", await packValue(task.isIterated ? await itemsOf(value) : value, tokens));
  } catch (error) {
    return finish("error", await packError(error, tokens));
  } finally {
    onPrint = onStrayError = undefined;
  }
}

async function load({ bundle: id, version, directory }: Task, bundle: Uint8Array): Promise<Loaded> {
  if (version !== VERSION)
    throw new CellflowError(
      `A worker has cellflow ${VERSION}, and the driver ${version}. Install the same on both.`,
    );
  try {
    if (isMainThread && process.cwd() !== directory) process.chdir(directory);
  } catch {
    // A worker on another machine may not have the driver's folder, and needs it only for relative paths.
  }
  if (loaded?.id === id) return loaded;
  loaded = undefined;
  const tokens = new Tokens();
  return (loaded = { id, tokens, runs: (await unpack(bundle, tokens)).value as Loaded["runs"] });
}

async function argumentOf(
  argument: Argument,
  blobs: readonly Uint8Array[],
  tokens: Tokens,
): Promise<{ value: unknown }> {
  if (typeof argument === "number") return unpack(blobs[argument]!, tokens);
  if ("arrow" in argument) {
    const frame = polars().readIPC(blobs[argument.arrow] as Buffer);
    return { value: argument.kind === "series" ? frame.getColumns()[0] : frame };
  }
  const value: unknown[] = [];
  for (const item of argument) value.push((await argumentOf(item, blobs, tokens)).value);
  return { value };
}

function asArrow(value: unknown): ["series" | "frame", Uint8Array] {
  if (isSeries(value)) return ["series", value.toFrame().writeIPC()];
  if (isDataFrame(value)) return ["frame", value.writeIPC()];
  throw new CellflowError(`On Spark it has to return a Series or a DataFrame, not ${describe(value)}.`);
}

async function packValue(value: unknown, tokens: Tokens): Promise<Uint8Array> {
  try {
    return await pack(value, tokens);
  } catch (error) {
    if (!(error instanceof Unserializable)) throw error;
    throw new CellflowError(
      `Its value cannot travel from the worker, because of ${error.message}. Return data, and make such a thing in the function that uses it.`,
    );
  }
}

async function packError(thrown: unknown, tokens: Tokens): Promise<Uint8Array> {
  const chain = new Set([thrown]);
  for (const error of chain) {
    if (!types.isNativeError(error)) continue;
    if (typeof error.stack === "string") Reflect.set(error, "stack", unescapeNames(error.stack));
    chain.add(error.cause);
  }
  try {
    return await pack(thrown, tokens);
  } catch {
    const { name = "Error", stack } = Object(thrown) as Partial<Error>;
    return pack(Object.assign(new Error(messageOf(thrown)), { name: String(name), stack }), tokens);
  }
}
