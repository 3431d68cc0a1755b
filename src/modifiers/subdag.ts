import { CellflowError } from "../base/errors.js";
import { buildGraph } from "../graph/build.js";
import { passOn } from "../graph/function-node.js";
import type { Config } from "../graph/graph.js";
import type { FlowNode } from "../graph/node.js";
import type { FlowModule } from "../modules/module.js";
import { expectName, expectObject, expectOptions } from "../graph/protocol/arguments.js";
import { requireConfig } from "../graph/protocol/bind.js";
import { isBinding, source, toBindings, type Bindings } from "../graph/protocol/bindings.js";
import { declaredConfig } from "./declared-config.js";
import { intoNamespace, splitSources, type InnerSource } from "./inner-graph.js";
import {
  orMisuse,
  type Modifier,
  type ModifierContext,
  type NodeModifier,
} from "../graph/protocol/modifier.js";

export interface SubdagSettings {
  /** What the inner nodes get for these names. Any other name that they need comes from the outer dataflow. */
  readonly inputs?: Bindings;
  /** Laid over the outer config. `configuration("key")` takes a value from there. */
  readonly config?: Config;
}

export interface SubdagOptions extends SubdagSettings {
  /** The prefix of the inner nodes. The default is the function's name. */
  readonly namespace?: string;
  readonly finalNodeName?: string;
}

/** Shared `inputs` and `config`, and under each other key the settings of one copy. */
export type ParameterizedSubdagOptions = Readonly<Record<string, SubdagSettings | Bindings | Config>>;

interface Copy extends Required<SubdagSettings> {
  readonly name?: string;
  readonly namespace?: string;
}

/** Puts a copy of a dataflow in the function's namespace. The function's parameters name its nodes. */
export function subdag(...sources: [...InnerSource[], SubdagOptions] | InnerSource[]): Modifier {
  return orMisuse("subdag", () => {
    const [modules, options] = splitSources(sources);
    const { namespace, finalNodeName, ...settings } = expectOptions(options as SubdagOptions, [
      "inputs",
      "config",
      "namespace",
      "finalNodeName",
    ]);
    if (namespace !== undefined) expectName(namespace, "the namespace");
    if (finalNodeName !== undefined) expectName(finalNodeName, "finalNodeName");
    return copying("subdag", modules, [{ ...merged(settings), name: finalNodeName, namespace }]);
  });
}

/** Several copies of a dataflow, each in its own namespace and with its own node of the function. */
export function parameterizedSubdag(...sources: [...InnerSource[], ParameterizedSubdagOptions]): Modifier {
  return orMisuse("parameterizedSubdag", () => {
    const [modules, { inputs, config, ...own }] = splitSources(sources);
    const shared = { inputs, config } as SubdagSettings;
    const copies = Object.entries(own).map(([name, settings]) => ({
      ...merged(shared, expectOptions(settings as SubdagSettings, ["inputs", "config"])),
      name,
      namespace: name,
    }));
    if (copies.length === 0)
      throw new CellflowError("it needs at least one copy, as in { eu: { inputs, config } }.");
    return copying("parameterizedSubdag", modules, copies);
  });
}

function merged(...layers: SubdagSettings[]): Required<SubdagSettings> {
  const over = (key: keyof SubdagSettings) =>
    Object.fromEntries(layers.flatMap((layer) => Object.entries(expectObject(layer[key] ?? {}, key))));
  return { inputs: over("inputs") as Bindings, config: over("config") };
}

function copying(name: string, modules: readonly FlowModule[], copies: readonly Copy[]): NodeModifier {
  return {
    name,
    stage: "expand",
    early: true,
    outputs: copies.flatMap((copy) => copy.name ?? []),
    declaredConfig: () =>
      [...declaredConfig(modules)].flatMap(([key, values]) =>
        copies.flatMap((copy) => outerKeys(key, copy).map((outer) => [outer, values] as const)),
      ),
    apply: (node, context) => ({
      nodes: copies.flatMap((copy) => nodesOfCopy(node, modules, copy, context)),
      outputs: copies.map((copy) => copy.name ?? node.name),
    }),
  };
}

/** The key of the outer config that decides `key` inside, unless the copy fixes it. */
function outerKeys(key: string, { config }: Copy): string[] {
  if (!Object.hasOwn(config, key)) return [key];
  const setting = config[key];
  return isBinding(setting) && setting.kind === "configuration" ? [setting.key] : [];
}

function nodesOfCopy(
  node: FlowNode,
  modules: readonly FlowModule[],
  copy: Copy,
  context: ModifierContext,
): FlowNode[] {
  const { name = node.name, namespace = node.name } = copy;
  const own = Object.fromEntries(
    Object.entries(copy.config).map(([key, setting]) => [key, settingOf(key, setting, context.config)]),
  );
  const inner = buildGraph(modules, { config: { ...context.config, ...own } }).nodes;
  const given = [...Object.entries(copy.inputs), ...Object.entries(toBindings(own))];
  const entrances = given.map(([key, binding]) => {
    const entrance = context.createNode({
      name: `${namespace}.${key}`,
      dependencies: [key],
      run: passOn,
      madeFrom: [],
    });
    return context.bind(entrance, { [key]: binding });
  });
  const inside = new Set([...inner.keys(), ...given.map(([key]) => key)]);
  const edges = node.dependencies.filter((each) => inside.has(each.name));
  const final = context.bind(
    node,
    Object.fromEntries(edges.map((each) => [each.parameter, source(`${namespace}.${each.name}`)])),
  );
  const identity = name === node.name ? node.identity : `${node.identity}:${name}`;
  return [
    ...entrances,
    ...intoNamespace(inner.values(), namespace, inside, context),
    { ...final, name, identity },
  ];
}

function settingOf(key: string, setting: unknown, outer: Config): unknown {
  if (!isBinding(setting)) return setting;
  if (setting.kind === "value") return setting.value;
  if (setting.kind === "configuration") return requireConfig(outer, setting.key);
  throw new CellflowError(
    `config is settled before anything runs, so "${key}" cannot be a ${setting.kind}. Move it to inputs.`,
  );
}
