import { CellflowError } from "../base/errors.js";
import type { ModifierContext, Subject } from "./protocol/modifier.js";
import { callWith } from "../modules/signature.js";
import type { Dependency, FlowNode, Tags } from "./node.js";

let latestTags: Tags = {};

/** The tags that every node of a module starts with. A module's nodes are made together, so they can share them. */
export function moduleTags(module: string): Tags {
  if (latestTags.module !== module) latestTags = Object.freeze({ module });
  return latestTags;
}

/** The node that calls a function, before any modifier. */
export function nodeOf({ fn, signature, name, functionName, module }: Omit<Subject, "config">): FlowNode {
  const { location } = signature;
  const rest = signature.parameters.find((parameter) => parameter.rest);
  const problem =
    signature.problem ??
    (rest && `"...${rest.name}" names no node. List the parameters, or inject a group into one.`);
  if (problem)
    throw new CellflowError(`The parameters of "${functionName}" cannot be filled by name: ${problem}`, {
      location,
    });
  return {
    name,
    identity: `${module}/${functionName}`,
    role: "function",
    dependencies: signature.parameters.map(({ name, optional, type }) => ({
      name,
      parameter: name,
      optional,
      type,
    })),
    run: (args) => callWith(fn, signature, args),
    madeFrom: [fn],
    module,
    functionName,
    location,
    type: signature.type,
    doc: signature.doc,
    tags: moduleTags(module),
  };
}

export function needs(name: string): Dependency {
  return { name, parameter: name, optional: false };
}

export const passOn = (args: unknown[]): unknown => args[0];

/** Takes the place of `node`, and has the value of the node `origin`. */
export function aliasOf(node: FlowNode, origin: string, context: ModifierContext): FlowNode {
  const key = `${context.module}/${context.functionName}:${node.name}#end`;
  const { fanOut: _fanOut, cache: _cache, ...kept } = node;
  return {
    ...kept,
    identity: key + context.occurrence(key),
    role: "alias",
    dependencies: [needs(origin)],
    run: passOn,
    madeFrom: [],
  };
}
