// The options of every command that loads a flow.
import { splitPair, typedValue } from "../../magics/index.js";
import { messageOf } from "../../src/base/errors.js";
import { isPlainObject } from "../../src/base/plain-object.js";
import { UsageError, type Values } from "../command.js";
import { EMPTY_CONTEXT, readContext, type Context } from "./context.js";

const setting = { value: "KEY=VALUE", repeats: true } as const;

export const FLOW_OPTIONS = {
  context: { value: "FILE", help: "outputs, config, inputs and overrides, as JSON or a module" },
  config: { ...setting, short: "c", help: "config, which chooses variants" },
  "all-cells": { help: "run a notebook's cells whole, not only what defines its flow" },
} as const;

export const RUN_OPTIONS = {
  "output-vars": { value: "NODE", list: true, help: "the nodes to ask for, in place of the context's" },
  ...FLOW_OPTIONS,
  inputs: { ...setting, short: "i", help: "a value for a parameter that no node fills" },
  overrides: { ...setting, help: "a value that stands in for a node" },
} as const;

export const PATHS_HELP = "A PATH is a .ts or .js module, a folder of them, or a notebook.";

export type FlowOptions = Values<typeof FLOW_OPTIONS> & Partial<Values<typeof RUN_OPTIONS>>;

function settingsIn(flag: string, words: readonly string[] = []): Record<string, unknown> {
  try {
    return Object.fromEntries(
      words.flatMap((word) => {
        const pair = splitPair(word);
        const value = typedValue(pair?.[1] ?? word);
        if (pair) return [[pair[0], value]];
        if (isPlainObject(value)) return Object.entries(value);
        throw new Error(`"${word}" is neither KEY=VALUE nor a JSON object.`);
      }),
    );
  } catch (error) {
    throw new UsageError(`--${flag}: ${messageOf(error)}`);
  }
}

/** `over` wins. Config and inputs compete for a key, as they do in a notebook. */
export function mergeContexts(under: Context, over: Context): Context {
  const unclaimed = (values: object) =>
    Object.fromEntries(
      Object.entries(values).filter(
        ([key]) => !Object.hasOwn(over.config, key) && !Object.hasOwn(over.inputs, key),
      ),
    );
  return {
    outputs: over.outputs.length > 0 ? over.outputs : under.outputs,
    config: { ...unclaimed(under.config), ...over.config },
    inputs: { ...unclaimed(under.inputs), ...over.inputs },
    overrides: { ...under.overrides, ...over.overrides },
  };
}

/** The context file's settings, with those of the command line over them. */
export async function contextOf(options: FlowOptions): Promise<Context> {
  const given = {
    outputs: (options["output-vars"] ?? []).flatMap((word) => word.split(",").filter(Boolean)),
    config: settingsIn("config", options.config),
    inputs: settingsIn("inputs", options.inputs),
    overrides: settingsIn("overrides", options.overrides),
  };
  return mergeContexts(
    options.context === undefined ? EMPTY_CONTEXT : await readContext(options.context),
    given,
  );
}

export function requireOutputs({ outputs }: Context): string[] {
  if (outputs.length > 0) return [...new Set(outputs)];
  throw new UsageError(
    'No outputs are asked for. Give --output-vars NODE..., or a --context with "outputs".',
  );
}
