// A project may have its own nodejs-polars beside ours. Native code that is given an object of the other copy
// crashes the process, so once there are two, both convert what they are given, or refuse it.
import { createRequire } from "node:module";
import { Writable } from "node:stream";
import { CellflowError } from "../base/errors.js";
import { addon, invoke, type Callable, type Module } from "./binding.js";

type Class = (new (...args: unknown[]) => object) & { prototype: Module };

const ADDON_FILE = /nodejs-polars[^/\\]*\.node$/;
const addons = new Set<Module>();
const guarded = new WeakSet<Module>();
/** For the prototype of each native class, the copy that it is of and its name there. */
const classes = new Map<unknown, { owner: Module; name: string }>();

const classOf = (value: object) => classes.get(Object.getPrototypeOf(value));

export const isOwn = (native: object): boolean => (classOf(native)?.owner ?? addon()) === addon();
export const asOwn = (native: object): object => convert(native, addon()) as object;

export function watchForOtherCopies(): void {
  for (const [file, module] of Object.entries(createRequire(import.meta.url).cache))
    if (ADDON_FILE.test(file) && module?.loaded) register(module.exports as Module);
  const dlopen = process.dlopen.bind(process);
  process.dlopen = (...args) => {
    dlopen(...args);
    if (ADDON_FILE.test(args[1])) register((args[0] as { exports: Module }).exports);
  };
}

function register(copy: Module): void {
  addons.add(copy);
  if (addons.size > 1) for (const each of addons) guard(each);
}

function guard(copy: Module): void {
  if (guarded.has(copy)) return;
  guarded.add(copy);
  const converted = (args: unknown[]) => args.map((arg) => convert(arg, copy));
  const converting = (method: Callable) =>
    new Proxy(method, {
      apply: (_, self, args: unknown[]) => Reflect.apply(method, self, converted(args)),
      construct: (_, args: unknown[]) => Reflect.construct(method, converted(args)) as object,
    });
  for (const [name, member] of Object.entries(copy)) {
    if (typeof member !== "function") continue;
    copy[name] = converting(member as Callable);
    if (!/^[A-Z]/.test(name)) continue;
    const { prototype } = member as Class;
    classes.set(prototype, { owner: copy, name });
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype)))
      if (typeof value === "function" && key !== "constructor")
        prototype[key] = converting(value as Callable);
  }
}

function convert(value: unknown, target: Module): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value))
    return value.some((each) => typeof each === "object")
      ? value.map((each) => convert(each, target))
      : value;
  // Some native functions take an expression with its wrapper.
  if (Object.hasOwn(value, "_expr")) return { _expr: convert((value as { _expr: unknown })._expr, target) };
  const { owner = target, name } = classOf(value) ?? {};
  if (owner === target) return value;
  try {
    if (name === "JsDataFrame") return convertFrame(value, target);
    if (name === "JsSeries") {
      const frame = convertFrame(new (owner.JsDataFrame as Class)([value]), target);
      return invoke<unknown[]>(frame, "getColumns")[0];
    }
    if (name === "JsExpr")
      return invoke(target.JsExpr, "deserialize", invoke(value, "serialize", "json"), "json");
  } catch (cause) {
    throw refusal(cause);
  }
  throw refusal();
}

function convertFrame(frame: object, target: Module): object {
  const chunks: Buffer[] = [];
  const write = (chunk: Buffer, _: unknown, done: () => void) => {
    chunks.push(chunk);
    done();
  };
  invoke(frame, "writeIpc", new Writable({ write }), "uncompressed");
  return invoke(target, "readIpc", Buffer.concat(chunks), {});
}

const refusal = (cause?: unknown) =>
  new CellflowError(
    "This value is from another copy of nodejs-polars, and cannot be converted. " +
      'Use one copy: import { pl } from "cellflow". Or collect it first: frames and Series are converted.',
    { cause },
  );
