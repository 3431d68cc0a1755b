import { CellflowError } from "../../base/errors.js";
import type { Config } from "../graph.js";
import type { Dependency, FlowNode } from "../node.js";
import { isolate } from "../../values/isolate.js";
import { isPlainObject } from "../../base/plain-object.js";
import { describe, expectName, expectObject, unknownName } from "./arguments.js";
import { isBinding, source, type Binding, type Bindings, type Group } from "./bindings.js";

type Call = Pick<FlowNode, "dependencies" | "run" | "madeFrom">;

/** Picks one parameter's argument from those of the bound node. */
type Picker = (args: unknown[]) => unknown;

interface Wiring {
  readonly config: Config;
  readonly dependencies: Dependency[];
  readonly madeFrom: unknown[];
  readonly configKeys: Set<string>;
}

// Binding a bound node starts again from the unbound call. So `inject`, `parameterize` and `pipeInput`
// combine, although a parameter filled by a value no longer shows among the dependencies.
const origins = new WeakMap<Call["dependencies"], { run: Call["run"]; call: Call; bindings: Bindings }>();

function originOf(node: FlowNode): { call: Call; bindings: Bindings } {
  const origin = origins.get(node.dependencies);
  return origin?.run === node.run ? origin : { call: node, bindings: {} };
}

/** The parameters of the node's function, bound or not, in order. */
export function parametersOf(node: FlowNode): readonly Dependency[] {
  return originOf(node).call.dependencies;
}

/** What fills `parameter` at present. */
export function bindingOf(node: FlowNode, parameter: Dependency): Binding {
  const { bindings } = originOf(node);
  return Object.hasOwn(bindings, parameter.parameter)
    ? bindings[parameter.parameter]!
    : source(parameter.name);
}

export function bind(node: FlowNode, added: Bindings, config: Config): FlowNode {
  const { call, bindings: earlier } = originOf(node);
  const names = call.dependencies.map(({ parameter }) => parameter);
  for (const name of Object.keys(expectObject(added, "the parameters"))) {
    if (!names.includes(name)) throw unknownName(`${node.functionName} has no parameter`, name, names);
  }
  const bindings = { ...earlier, ...added };
  const wiring: Wiring = { config, dependencies: [], madeFrom: [], configKeys: new Set(node.configKeys) };
  const picks = call.dependencies.map((parameter) =>
    wire(
      Object.hasOwn(bindings, parameter.parameter) ? bindings[parameter.parameter] : source(parameter.name),
      parameter,
      wiring,
    ),
  );
  const { dependencies, madeFrom, configKeys } = wiring;
  const run =
    madeFrom.length === 0 ? call.run : (args: unknown[]) => call.run(picks.map((pick) => pick(args)));
  origins.set(dependencies, { run, call, bindings });
  const bound = { ...node, dependencies, run, madeFrom: [...call.madeFrom, ...madeFrom] };
  return configKeys.size === 0 ? bound : { ...bound, configKeys: [...configKeys] };
}

function wire(binding: unknown, parameter: Dependency, wiring: Wiring): Picker {
  if (!isBinding(binding)) {
    throw new CellflowError(
      `"${parameter.parameter}" is given ${describe(binding)}. Write value(...) for a fixed value, or source("name") for a node or an input.`,
    );
  }
  switch (binding.kind) {
    case "source": {
      const name = expectName(binding.name, `the source of "${parameter.parameter}"`);
      const position = wiring.dependencies.push({ ...parameter, name }) - 1;
      return (args) => args[position];
    }
    case "value":
      return wireLiteral(binding.value, parameter, wiring);
    case "configuration": {
      const key = expectName(binding.key, "the key of configuration(...)");
      wiring.configKeys.add(key);
      return wireLiteral(
        parameter.optional ? wiring.config[key] : requireConfig(wiring.config, key),
        parameter,
        wiring,
      );
    }
    case "group":
      return wireGroup(binding, parameter.parameter, wiring);
  }
}

export function requireConfig(config: Config, key: string): unknown {
  if (config[key] === undefined) {
    throw new CellflowError(`it needs the config key "${key}". Set it with withConfig(...) or %config.`);
  }
  return config[key];
}

function wireLiteral(literal: unknown, { parameter }: Dependency, wiring: Wiring): Picker {
  wiring.madeFrom.push(`${parameter}=`, literal);
  return () => isolate(literal);
}

function wireGroup({ members }: Group, parameter: string, wiring: Wiring): Picker {
  const [first] = members;
  const named = members.length === 1 && isPlainObject(first) && !isBinding(first) ? first : undefined;
  const entries = Object.entries(named ?? members);
  if (entries.length === 0)
    throw new CellflowError(`the group for "${parameter}" is empty. Give it a source or a value.`);
  const kinds = entries.map(([key, member]) => {
    if (isBinding(member) && (member.kind === "source" || member.kind === "value")) return [key, member.kind];
    throw new CellflowError(
      `the group for "${parameter}" holds ${isBinding(member) ? `a ${member.kind}` : describe(member)}. A group takes source(...) and value(...), either one by one or in a single object.`,
    );
  });
  wiring.madeFrom.push(`${parameter}=${named ? "object" : "array"}${JSON.stringify(kinds)}`);
  const picks = entries.map(([, member]) =>
    wire(member, { name: parameter, parameter, optional: false }, wiring),
  );
  if (!named) return (args) => picks.map((pick) => pick(args));
  return (args) => Object.fromEntries(entries.map(([key], index) => [key, picks[index]!(args)]));
}
