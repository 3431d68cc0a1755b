// Finds the nodes that each mutator targets, and makes their functions' nodes again with the mutations in.
import { isDeepStrictEqual } from "node:util";
import { groupBy } from "../base/collections.js";
import { CellflowError, didYouMean } from "../base/errors.js";
import { unknownName } from "./protocol/arguments.js";
import { misuseError } from "./protocol/decorate.js";
import { signatureOf } from "../modules/signature.js";
import type { Definition } from "./definitions.js";
import type { Mutation } from "./graph.js";
import type { Mutator } from "./mutators.js";
import type { FlowNode } from "./node.js";
import { chosen, namespacesOf, type Ownership } from "./ownership.js";
import { runPipeline, type Amendment } from "./pipeline.js";

/** One mutator on one node. */
interface Match {
  readonly mutator: Mutator;
  readonly target: string;
  /** The function that has the node, or that may get it from another mutation. */
  readonly owner?: Definition;
  readonly isInactive?: boolean;
}

interface Mutated {
  readonly matches: readonly Match[];
  readonly nodes: readonly FlowNode[];
  /** The name of each match's step, unless its node was not there. */
  readonly steps: readonly (string | undefined)[];
}

const latest = new WeakMap<Definition, Mutated>();

export function applyMutations(
  mutating: readonly Definition[],
  ownership: Ownership,
  mayWait: boolean,
): { mutations: Mutation[]; mutated: Map<Definition, readonly FlowNode[]> } {
  const active = new Set(chosen(mutating));
  const matches = mutating.flatMap((definition) =>
    definition.mutators!.flatMap((mutator) => {
      const found = matchesOf(mutator, ownership);
      return mutator.apply && active.has(definition)
        ? found
        : found.map(({ target }) => ({ mutator, target, isInactive: true }) as Match);
    }),
  );
  const matchesByOwner = groupBy(matches, ({ owner }) => owner ?? []);

  const mutated = new Map<Definition, readonly FlowNode[]>();
  const stepOf = new Map<Match, string | undefined>();
  for (const [owner, own] of matchesByOwner) {
    const { nodes, steps } = mutate(owner, own);
    mutated.set(owner, nodes);
    own.forEach((match, index) => stepOf.set(match, steps[index]));
  }

  const mutations = matches.map((match): Mutation => {
    const { module, functionName, signature } = match.mutator.subject;
    const common = { module, functionName, target: match.target, location: signature.location };
    const node = stepOf.get(match);
    if (node !== undefined) return { ...common, state: "applied", node };
    if (!match.isInactive && !mayWait)
      throw misuseError("mutate", match.mutator.subject, missingTarget(match, ownership));
    return { ...common, state: match.isInactive ? "inactive" : "waiting" };
  });
  return { mutations, mutated };
}

function targetName({ placement: { subject } }: Mutator, ownership: Ownership): string {
  if (typeof subject === "string") return subject;
  return ownership.definitionsFor(subject)[0]?.functionName ?? signatureOf(subject).name;
}

/** The function in the graph that `name` stands for: by its node, by its own name, or as one variant. */
function ownerOf(name: string, ownership: Ownership): Definition | undefined {
  const isLive = (each: Definition) => each.nodes.some((node) => ownership.owners.get(node.name) === each);
  return (
    ownership.owners.get(name) ??
    ownership
      .definitionsFor(name)
      .findLast((each) => (each.name === name || each.functionName === name) && isLive(each))
  );
}

function matchesOf(mutator: Mutator, ownership: Ownership): Match[] {
  const name = targetName(mutator, ownership);
  const owner = ownerOf(name, ownership);
  if (!owner) {
    const known = ownership.definitionsFor(name)[0];
    if (!known) return [{ mutator, target: name, owner: ownerOfPrefix(name, ownership) }];
    return [{ mutator, target: known.functionName === name ? known.name : name, isInactive: true }];
  }
  const isWholeFunction = owner.name === name || owner.functionName === name;
  const isOwn = (node: string) => ownership.owners.get(node) === owner;
  const { outputs } = mutator.placement;
  if (outputs) {
    const isFound = (target: string) => isOwn(target) && (isWholeFunction || target === name);
    return outputs.map((target) => ({ mutator, target, owner: isFound(target) ? owner : undefined }));
  }
  const targets = isWholeFunction ? owner.outputs.filter(isOwn) : [name];
  if (targets.length === 0) return [{ mutator, target: name, isInactive: true }];
  return targets.map((target) => ({ mutator, target, owner }));
}

/** `f.raw` and `f.with_x` may exist only once `f` is mutated. */
function ownerOfPrefix(name: string, ownership: Ownership): Definition | undefined {
  return namespacesOf(name)
    .map((prefix) => ownership.owners.get(prefix))
    .find((owner) => owner !== undefined);
}

function missingTarget({ mutator, target }: Match, ownership: Ownership): CellflowError {
  const name = targetName(mutator, ownership);
  const owner = mutator.placement.outputs && ownerOf(name, ownership);
  if (owner)
    return unknownName(
      `"${name}" has no output`,
      target,
      owner.outputs.includes(name) ? [name] : owner.outputs,
    );
  const hint = didYouMean(target, ownership.owners.keys()) || " Define it, or add the module that does.";
  return new CellflowError(`there is no node "${target}" to mutate.${hint}`);
}

function mutate(owner: Definition, matches: readonly Match[]): Mutated {
  const before = latest.get(owner);
  const isSame = (match: Match, index: number) =>
    match.mutator === before?.matches[index]?.mutator && match.target === before.matches[index].target;
  if (before?.matches.length === matches.length && matches.every(isSame)) return before;

  const steps: (string | undefined)[] = [];
  const amendments = matches.map(({ mutator, target }, index): Amendment => ({
    node: target,
    by: mutator.subject,
    apply(node, context) {
      const { step, nodes } = mutator.apply!(node, context);
      steps[index] = step;
      return nodes;
    },
  }));
  const nodes = owner.amend?.(amendments) ?? amendPlain(owner, amendments);
  const known = new Map([...owner.nodes, ...(before?.nodes ?? [])].map((node) => [node.name, node]));
  const result = {
    matches,
    steps,
    nodes: nodes.map((node) => (isSameNode(node, known.get(node.name)) ? known.get(node.name)! : node)),
  };
  latest.set(owner, result);
  return result;
}

function amendPlain(
  { fn, name, functionName, module, nodes }: Definition,
  amendments: readonly Amendment[],
): readonly FlowNode[] {
  const subject = { fn, signature: signatureOf(fn), name, functionName, module: module.name, config: {} };
  return runPipeline(nodes[0]!, subject, [], amendments).nodes;
}

/** `run` is left out: it is a new closure each time, and `madeFrom` decides what it does. */
function isSameNode(node: FlowNode, other: FlowNode | undefined): boolean {
  if (!other || node.identity !== other.identity || node.madeFrom.length !== other.madeFrom.length)
    return false;
  if (!node.madeFrom.every((part, index) => Object.is(part, other.madeFrom[index]))) return false;
  return isDeepStrictEqual({ ...node, run: 0, madeFrom: 0 }, { ...other, run: 0, madeFrom: 0 });
}
