import { acceptsType } from "../graph/declared-types.js";
import { CellflowError } from "../base/errors.js";
import type { FlowNode } from "../graph/node.js";
import { uniqueName } from "../base/hash.js";
import { describe, expectName, expectObject, unknownName } from "../graph/protocol/arguments.js";
import { parametersOf } from "../graph/protocol/bind.js";
import { isBinding, source, toBindings, type Binding } from "../graph/protocol/bindings.js";
import {
  orMisuse,
  type Modifier,
  type ModifierContext,
  type NodeFields,
} from "../graph/protocol/modifier.js";
import { isPlainObject } from "../base/plain-object.js";
import { absolutePath, type FilePath } from "./file.js";
import { describeFile, FORMATS, load, rulesOf, save, type Format } from "./formats.js";
import { checkOptions, type OptionRules } from "./options.js";
import type { CsvOptions, CsvWriteOptions, JsonOptions, ReadOptions } from "./options.js";

/** Each option is given as it is, or through `source`, `value` or `configuration`. */
type Bindable<Options> = { readonly path: FilePath | Binding } & {
  readonly [Name in keyof Options]?: Options[Name] | Binding;
};

type Loader<Options> = (
  options: Bindable<Options> & {
    /** The parameter that gets the data. Needed if the function has several. */
    readonly inject?: string;
  },
) => Modifier;

type Saver<Options> = (
  options: Bindable<Options> & {
    /** The name of the node that saves. The default is `save.` and the saved node's name. */
    readonly outputName?: string;
    /** The node to save, if the function makes several. */
    readonly target?: string;
  },
) => Modifier;

type Given = Record<string, unknown>;

const perFormat = (name: string, make: (format: Format, name: string, options: Given) => Modifier) =>
  Object.freeze(
    Object.fromEntries(
      Object.keys(FORMATS).map((format) => [
        format,
        (options: unknown) =>
          orMisuse(`${name}.${format}`, () =>
            make(format as Format, `${name}.${format}`, expectObject(options, "its options")),
          ),
      ]),
    ),
  );

/** Fills a parameter with what a file holds. */
export const loadFrom = perFormat("loadFrom", loading) as Readonly<
  Record<"csv", Loader<CsvOptions>> &
    Record<"json" | "ndjson", Loader<JsonOptions>> &
    Record<"parquet" | "ipc", Loader<ReadOptions>>
>;

/** Adds a node that writes the function's value to a file. Nothing is written until that node is asked for. */
export const saveTo = perFormat("saveTo", saving) as Readonly<
  Record<"csv", Saver<CsvWriteOptions>> & Record<Exclude<Format, "csv">, Saver<unknown>>
>;

function loading(format: Format, name: string, { inject, ...given }: Given): Modifier {
  checkGiven(given, rulesOf(format).reading);
  return {
    name,
    stage: "inject",
    apply(node, context) {
      const { parameter, type = "" } = parameterToFill(node, inject);
      const isJson = format === "json" || format === "ndjson";
      // The parameter's annotation says in which form it wants the data.
      const implied = /\bLazyDataFrame\b/.test(type)
        ? { lazy: true }
        : isJson && /\bDataFrame\b/.test(type)
          ? { as: "frame" }
          : isJson && /\[\]$|Array</.test(type)
            ? { as: "data" }
            : {};
      const loader = fileNode(
        context,
        { name: `${node.name}.load_data.${parameter}`, partOf: node.name, madeFrom: [name] },
        { ...implied, ...given },
        async ({ path, ...options }) => [
          await load(format, path as FilePath, options),
          describeFile(format, path as FilePath),
        ],
      );
      const selector = context.createNode({
        name: `${node.name}.select_data.${parameter}`,
        partOf: node.name,
        dependencies: [loader.name],
        run: firstOfPair,
        madeFrom: ["the loaded data"],
        type: isJson || "lazy" in given ? undefined : "lazy" in implied ? "pl.LazyDataFrame" : "pl.DataFrame",
      });
      return [tagged(loader, "loader"), selector, context.bind(node, { [parameter]: source(selector.name) })];
    },
  };
}

function saving(format: Format, name: string, { outputName, target, ...given }: Given): Modifier {
  checkGiven(given, rulesOf(format).writing);
  if (outputName !== undefined) expectName(outputName, "outputName");
  const key = uniqueName();
  return {
    name,
    stage: "decorate",
    target: target === undefined ? "calls" : [expectName(target, "target")],
    apply(node, context) {
      if (context.occurrence(key) > 0) {
        throw new CellflowError(
          `several nodes would be saved to one file. Choose one: { target: "${node.name}" }.`,
        );
      }
      const saver = fileNode(
        context,
        {
          name: (outputName as string | undefined) ?? `save.${node.name}`,
          role: "function",
          madeFrom: [name, node.name],
        },
        { ...given, data: source(node.name) },
        ({ path, data, ...options }) =>
          save(format, { name: node.name, value: data }, path as FilePath, options),
      );
      return [node, tagged(saver, "saver")];
    },
  };
}

/** The function returns `[data, metadata]`. That pair becomes the node `f.loader`, and `f` is the data. */
export function dataLoader(): Modifier {
  return {
    name: "dataLoader",
    stage: "expand",
    early: true,
    apply(node, context) {
      const loader = requireResult(
        node,
        "[data, metadata]",
        (pair) => Array.isArray(pair) && pair.length === 2,
      );
      if (node.type && !acceptsType("unknown[]", node.type)) throw wrongResult("[data, metadata]", node.type);
      const name = `${node.name}.loader`;
      const data = context.createNode({
        name: node.name,
        identity: `${node.identity}#data`,
        role: "function",
        doc: node.doc,
        tags: node.tags,
        dependencies: [name],
        run: firstOfPair,
        madeFrom: ["the loaded data"],
      });
      return {
        nodes: [tagged({ ...loader, name, role: "raw", partOf: node.name }, "loader"), data],
        outputs: [node.name],
      };
    },
  };
}

/** The function saves something, and returns an object that describes it. It runs whenever it is asked for. */
export function dataSaver(): Modifier {
  const wanted = "an object that describes what it saved";
  return {
    name: "dataSaver",
    stage: "decorate",
    target: "calls",
    apply(node) {
      if (node.type && /^(void|string|number|boolean|.*\[\])$/.test(node.type))
        throw wrongResult(wanted, node.type);
      return tagged({ ...requireResult(node, wanted, isPlainObject), cache: "recompute" }, "saver");
    },
  };
}

const firstOfPair = ([pair]: unknown[]) => (pair as unknown[])[0];

const wrongResult = (wanted: string, actual: string) =>
  new CellflowError(`it must return ${wanted}, not ${actual}.`);

function requireResult(node: FlowNode, wanted: string, fits: (result: unknown) => boolean): FlowNode {
  const run = async (args: unknown[]) => {
    const result = await node.run(args);
    if (!fits(result)) throw wrongResult(wanted, describe(result));
    return result;
  };
  return { ...node, run, madeFrom: [...node.madeFrom, wanted] };
}

function tagged(node: FlowNode, kind: "loader" | "saver"): FlowNode {
  return { ...node, tags: { ...node.tags, [`hamilton.data_${kind}`]: "true" } };
}

/** By the `run` of a loader or a saver: its path and options, for an engine that opens the file itself. */
export const fileOptions = new WeakMap<FlowNode["run"], (args: unknown[]) => Given>();

/** A node that takes each of `given` as a parameter. */
function fileNode(
  context: ModifierContext,
  fields: Omit<NodeFields, "run"> & { readonly madeFrom: readonly unknown[] },
  { path, ...options }: Given,
  run: (options: Given) => unknown,
): FlowNode {
  const given = { ...options, path: path instanceof URL ? path.href : path };
  const names = Object.keys(given);
  const byName = (args: unknown[]) => Object.fromEntries(names.map((name, index) => [name, args[index]]));
  const node = context.createNode({
    ...fields,
    dependencies: names,
    madeFrom: [...fields.madeFrom, names.join()],
    run: (args) => run(byName(args)),
  });
  const bound = context.bind(node, toBindings(given));
  const listing = context.bind({ ...node, run: byName }, toBindings(given));
  fileOptions.set(bound.run, listing.run as (args: unknown[]) => Given);
  return bound;
}

/** Checks now what is already known. What comes from other nodes is checked when it arrives. */
function checkGiven({ path, ...options }: Given, rules: OptionRules): void {
  if (path === undefined)
    throw new CellflowError('it needs a path: { path: "file" } or { path: source("name") }.');
  const known = (each: unknown) => (!isBinding(each) ? each : each.kind === "value" ? each.value : undefined);
  if (known(path) !== undefined) absolutePath(known(path) as FilePath);
  checkOptions(
    "it",
    Object.fromEntries(Object.entries(options).map(([name, each]) => [name, known(each)])),
    rules,
  );
}

function parameterToFill(node: FlowNode, inject: unknown) {
  const parameters = parametersOf(node);
  const names = parameters.map(({ parameter }) => parameter);
  if (inject === undefined && names.length !== 1) {
    throw new CellflowError(
      names.length === 0
        ? "the function needs a parameter for the data."
        : `the function has several parameters. Say which gets the data: { inject: "${names[0]}" }.`,
    );
  }
  const found = parameters.find(({ parameter }) => inject === undefined || parameter === inject);
  if (!found) throw unknownName("the function has no parameter", String(inject), names);
  return found;
}
