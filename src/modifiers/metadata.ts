// Modifiers that say something about nodes, and leave their values alone.
import { CellflowError } from "../base/errors.js";
import type { CacheBehavior, FlowNode, Tags } from "../graph/node.js";
import {
  describe,
  expectNames,
  expectObject,
  expectOptions,
  unknownName,
} from "../graph/protocol/arguments.js";
import { orMisuse, type Modifier, type NodeModifier } from "../graph/protocol/modifier.js";

export interface TargetOptions {
  /** Which of the function's nodes: names, or `"*"` for all. The default is its outputs. */
  readonly target?: string | readonly string[];
}

const BEHAVIORS: readonly CacheBehavior[] = ["default", "recompute", "disable"];

export function targetOption({ target }: TargetOptions): NodeModifier["target"] {
  if (target === undefined) return undefined;
  return target === "*" ? "all" : expectNames(target, "the option target");
}

/** Labels the function's outputs. Where two tags have one key, the upper wins. */
export function tag(tags: Tags, options: TargetOptions = {}): Modifier {
  return orMisuse("tag", () => tagging("tag", tags, targetOption(expectOptions(options, ["target"]))));
}

/** Labels each of the function's nodes in its own way. */
export function tagOutputs(tagsByNode: Readonly<Record<string, Tags>>): Modifier {
  return orMisuse("tagOutputs", () =>
    Object.entries(expectObject(tagsByNode, "the argument")).map(([node, tags]) =>
      tagging("tagOutputs", tags, [node]),
    ),
  );
}

function tagging(name: string, given: unknown, target: NodeModifier["target"]): NodeModifier {
  const tags = expectObject(given, "the tags");
  for (const [key, value] of Object.entries(tags)) {
    if (key === "module" || /^(hamilton|cellflow)(\.|$)/.test(key)) {
      throw new CellflowError(`the key "${key}" is reserved. Choose another.`);
    }
    const texts: unknown[] = Array.isArray(value) ? value : [value];
    if (texts.length === 0 || texts.some((text) => typeof text !== "string")) {
      throw new CellflowError(
        `"${key}" must be text or a list of one or more texts, not ${describe(value)}.`,
      );
    }
  }
  return {
    name,
    stage: "decorate",
    target,
    apply: (node) => ({ ...node, tags: { ...node.tags, ...(tags as Tags) } }),
  };
}

/** `recompute`: the function runs every time. `disable`: its values, mutated or not, are never written to disk. */
export function cache(options: { readonly behavior: CacheBehavior }): Modifier {
  return orMisuse("cache", () => {
    const { behavior } = expectOptions(options, ["behavior"]);
    if (!BEHAVIORS.includes(behavior)) throw unknownName("there is no behavior", String(behavior), BEHAVIORS);
    const isCovered = (node: FlowNode, functionName: string) => {
      const followsItsInput =
        node.role === "check" || (node.role === "mutation" && node.functionName !== functionName);
      return node.role !== "alias" && !(behavior === "recompute" && followsItsInput);
    };
    return {
      name: "cache",
      stage: "decorate",
      target: "all",
      apply: (node, { functionName }) =>
        isCovered(node, functionName) ? { ...node, cache: behavior } : node,
    };
  });
}
