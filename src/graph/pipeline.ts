// From a function to its nodes: create → inject → expand → transform → decorate. See resolve.ts for the stage before.
import { CellflowError } from "../base/errors.js";
import { unknownName } from "./protocol/arguments.js";
import { bind } from "./protocol/bind.js";
import { misuseError } from "./protocol/decorate.js";
import {
  NODE_STAGES,
  type ModifierContext,
  type NodeModifier,
  type Replacement,
  type Subject,
} from "./protocol/modifier.js";
import { moduleTags, needs } from "./function-node.js";
import type { FlowNode } from "./node.js";

/** A change to one node that comes from outside its function: a mutation. */
export interface Amendment {
  readonly node: string;
  readonly by: Subject;
  readonly apply: (node: FlowNode, context: ModifierContext) => readonly FlowNode[];
}

export interface Expansion {
  readonly nodes: readonly FlowNode[];
  /** The nodes that stand for the function's result. */
  readonly outputs: readonly string[];
}

/** Amendments come after the function's own steps and before its checks. One whose node never exists is skipped. */
export function runPipeline(
  first: FlowNode,
  subject: Subject,
  modifiers: readonly NodeModifier[],
  amendments: readonly Amendment[] = [],
): Expansion {
  const draft = new Draft(first, subject);
  const [beforeAmendments, afterAmendments] = inOrder(modifiers);
  for (const modifier of beforeAmendments) draft.modify(modifier);
  const postponed = amendments.filter((amendment) => !draft.amend(amendment));
  for (const modifier of afterAmendments) draft.modify(modifier);
  for (const amendment of postponed) draft.amend(amendment);
  return draft.finish();
}

function targetOf({ target, stage }: NodeModifier): NonNullable<NodeModifier["target"]> {
  return target ?? (stage === "transform" || stage === "decorate" ? "outputs" : "calls");
}

/**
 * By stage. Within one, the modifiers of the calls go top first, the way that arguments travel, and the
 * others go from the function outwards, the way that its result travels.
 */
function inOrder(modifiers: readonly NodeModifier[]): [NodeModifier[], NodeModifier[]] {
  const topPipe = modifiers.findIndex((each) => each.stage === "transform" && targetOf(each) !== "calls");
  const ranked = modifiers.map((modifier, position) => {
    // A check that is written below a pipe checks the value before the pipe's steps.
    const isBelowPipe = modifier.stage === "decorate" && modifier.early && topPipe >= 0 && position > topPipe;
    const stage = NODE_STAGES.indexOf(isBelowPipe ? "transform" : modifier.stage);
    const rank = modifier.early && !isBelowPipe ? stage : stage + 0.5;
    return {
      modifier,
      rank,
      position: targetOf(modifier) === "calls" ? position - modifiers.length : modifiers.length - position,
    };
  });
  ranked.sort((a, b) => a.rank - b.rank || a.position - b.position);
  const ordered = ranked.map(({ modifier }) => modifier);
  const split = ranked.filter(({ rank }) => rank < NODE_STAGES.indexOf("decorate")).length;
  return [ordered.slice(0, split), ordered.slice(split)];
}

/** The nodes of one function while its modifiers work on them. */
class Draft {
  private readonly nodes = new Map<string, FlowNode>();
  private readonly context: ModifierContext;
  private calls: readonly string[];
  private readonly outputs: Set<string>;
  private multipliedBy: string | undefined;

  constructor(first: FlowNode, subject: Subject) {
    this.nodes.set(first.name, first);
    this.calls = [first.name];
    this.outputs = new Set(this.calls);
    this.context = contextOf(subject);
  }

  modify(modifier: NodeModifier): void {
    try {
      for (const name of this.targets(modifier)) {
        const node = this.nodes.get(name)!;
        const replacement = modifier.apply(node, this.context);
        const nodes = nodesIn(replacement).map((made) => withHonestOrigin(made, node));
        this.replace(node, nodes);
        if (modifier.stage === "expand")
          this.expand(modifier, node, "outputs" in replacement ? replacement.outputs : undefined, nodes);
        else if (!this.nodes.has(name))
          throw new CellflowError(
            `it must keep a node named "${name}". Only the stage "expand" may rename one.`,
          );
      }
    } catch (error) {
      throw misuseError(modifier.name, this.context, error);
    }
  }

  /** Returns whether the amendment's node exists. */
  amend(amendment: Amendment): boolean {
    const node = this.nodes.get(amendment.node);
    if (!node) return false;
    const nodes = amendment.apply(node, this.context);
    try {
      this.replace(node, nodes);
    } catch (error) {
      throw misuseError("mutate", amendment.by, error);
    }
    return true;
  }

  finish(): Expansion {
    return { nodes: [...this.nodes.values()], outputs: [...this.outputs] };
  }

  private targets(modifier: NodeModifier): readonly string[] {
    const target = targetOf(modifier);
    if (target === "calls") return this.calls;
    if (target === "outputs") return [...this.outputs];
    if (target === "all") return [...this.nodes.keys()];
    const unknown = target.find((name) => !this.nodes.has(name));
    if (unknown !== undefined) throw unknownName("the function has no node", unknown, this.nodes.keys());
    return [...new Set(target)];
  }

  private replace(node: FlowNode, nodes: readonly FlowNode[]): void {
    if (nodes.length === 1 && nodes[0]!.name === node.name) return void this.nodes.set(node.name, nodes[0]!);
    this.nodes.delete(node.name);
    for (const made of nodes) {
      if (this.nodes.has(made.name)) {
        throw new CellflowError(
          `the node "${made.name}" would be defined more than once. Give one of them another name.`,
          { location: made.location },
        );
      }
      this.nodes.set(made.name, made);
    }
  }

  private expand(
    modifier: NodeModifier,
    node: FlowNode,
    named: readonly string[] | undefined,
    nodes: readonly FlowNode[],
  ): void {
    const isNew = (made: FlowNode) => made.role === "function" && (modifier.early || made.name !== node.name);
    const outputs = named ?? nodes.filter(isNew).map(({ name }) => name);
    const isKept = this.nodes.has(node.name);
    if (outputs.length > 0 || !isKept) this.outputs.delete(node.name);
    for (const name of outputs) this.outputs.add(name);
    if (modifier.early && this.multipliedBy) {
      throw new CellflowError(`it cannot be combined with @${this.multipliedBy}. Keep one of them.`);
    }
    if (modifier.early) this.multipliedBy = modifier.name;
    if (modifier.early || !isKept)
      this.calls = this.calls.flatMap((name) => (name === node.name ? outputs : [name]));
  }
}

function nodesIn(replacement: Replacement): readonly FlowNode[] {
  const given: unknown = replacement;
  const nodes: unknown[] = Array.isArray(given)
    ? given
    : ((given as { nodes?: unknown[] } | undefined)?.nodes ?? [given]);
  if (nodes.every((node) => typeof (node as Partial<FlowNode> | undefined)?.run === "function"))
    return nodes as FlowNode[];
  throw new CellflowError("its apply function must return a node or an array of nodes.");
}

/** If a modifier replaces `run` but not `madeFrom`, add `run` to it, so that old cached values are not reused. */
function withHonestOrigin(made: FlowNode, original: FlowNode): FlowNode {
  if (made.run === original.run || made.madeFrom !== original.madeFrom) return made;
  return {
    ...made,
    madeFrom: [...made.madeFrom, made.run],
    role: made.role === "alias" ? "function" : made.role,
  };
}

function contextOf(subject: Subject): ModifierContext {
  const { module, functionName, signature, config } = subject;
  const occurrences = new Map<string, number>();
  return {
    ...subject,
    createNode: ({ dependencies = [], ...fields }) => ({
      identity: `${module}/${functionName}:${fields.name}`,
      role: "support",
      madeFrom: [fields.run],
      module,
      functionName,
      location: signature.location,
      tags: moduleTags(module),
      ...fields,
      dependencies: dependencies.map((each) => (typeof each === "string" ? needs(each) : each)),
    }),
    bind: (node, bindings) => bind(node, bindings, config),
    occurrence(key) {
      const before = occurrences.get(key) ?? 0;
      occurrences.set(key, before + 1);
      return before;
    },
  };
}
