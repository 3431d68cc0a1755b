import { groupBy } from "../base/collections.js";
import { CellflowError, describeLocation } from "../base/errors.js";
import type { AnyFunction } from "../modules/module.js";
import type { Definition } from "./definitions.js";
import type { Shadowing } from "./graph.js";
import type { FlowNode } from "./node.js";
import { refuseTooManyNodes } from "./size-limit.js";

/** Which function defines each node, once variants are chosen and later modules have shadowed earlier ones. */
export class Ownership {
  /** The included definitions, in order. */
  readonly live: readonly Definition[];
  /** The nodes before any mutation is applied. */
  readonly nodes: ReadonlyMap<string, FlowNode>;
  readonly owners = new Map<string, Definition>();
  readonly shadowings: readonly Shadowing[];
  private readonly shadowed = new Map<Definition, Set<string>>();
  private functions: Map<string | AnyFunction, Definition[]> | undefined;

  /** `sources` holds the definitions of each module that has any. */
  constructor(
    private readonly sources: readonly (readonly Definition[])[],
    private readonly mayShadow: boolean,
  ) {
    this.live = chosen(sources.flat());
    refuseTooManyNodes(this.live.reduce((count, { nodes }) => count + nodes.length, 0));
    const losses: { name: string; loser: Definition; winner: Definition }[] = [];
    for (const winner of this.live) {
      for (const { name } of winner.nodes) {
        const loser = this.owners.get(name);
        this.owners.set(name, winner);
        if (!loser) continue;
        if (!mayShadow || loser.module === winner.module) throw definedTwice(name, loser, winner);
        this.shadowed.set(loser, (this.shadowed.get(loser) ?? new Set<string>()).add(name));
        losses.push({ name, loser, winner });
      }
    }
    // The steps, checks and inner dataflow of a shadowed node go with it, and need no mention of their own.
    const parts = new Map<Definition, Set<string>>();
    for (const [loser, names] of this.shadowed) {
      const own = new Set(partsOf(names, loser));
      for (const name of own) {
        names.add(name);
        if (this.owners.get(name) === loser) this.owners.delete(name);
      }
      parts.set(loser, own);
    }
    this.shadowings = losses
      .filter(({ name, loser }) => !parts.get(loser)!.has(name))
      .map(({ name, loser, winner }) => ({ node: name, module: loser.module.name, by: winner.module.name }));
    this.nodes = this.visibleNodes();
  }

  /** In order, with the nodes in `mutated` in place of their definition's own. */
  visibleNodes(mutated?: ReadonlyMap<Definition, readonly FlowNode[]>): Map<string, FlowNode> {
    const nodes = new Map<string, FlowNode>();
    for (const definition of this.live) {
      for (const node of this.visible(definition, mutated?.get(definition) ?? definition.nodes))
        nodes.set(node.name, node);
    }
    return nodes;
  }

  holdsFor(sources: readonly (readonly Definition[])[], mayShadow: boolean): boolean {
    const isSame =
      sources.length === this.sources.length && sources.every((each, index) => each === this.sources[index]);
    return isSame && mayShadow === this.mayShadow;
  }

  /** Those of a definition's `nodes` that are not shadowed. */
  visible(definition: Definition, nodes: readonly FlowNode[]): readonly FlowNode[] {
    const names = this.shadowed.size === 0 ? undefined : this.shadowed.get(definition);
    return names ? nodes.filter(({ name, partOf }) => !names.has(name) && !names.has(partOf ?? name)) : nodes;
  }

  /** The definitions, included or not, of a function, of a name with or without its suffix, or of an output. */
  definitionsFor(key: string | AnyFunction): readonly Definition[] {
    this.functions ??= groupBy(this.sources.flat(), ({ fn, name, functionName, outputs }) => [
      ...new Set([fn, name, functionName, ...outputs]),
    ]);
    return this.functions.get(key) ?? [];
  }
}

function partsOf(wholes: ReadonlySet<string>, { nodes, outputs }: Definition): string[] {
  const isInNamespace = (name: string) =>
    namespacesOf(name).some((each) => wholes.has(each)) && !outputs.includes(name);
  return nodes.flatMap(({ name, partOf }) =>
    (partOf && wholes.has(partOf)) || isInNamespace(name) ? [name] : [],
  );
}

/** For `a.b.c`: `a.b`, then `a`. */
export function namespacesOf(name: string): string[] {
  return [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index)).reverse();
}

/** The included definitions, without the fallbacks for which another variant matched. */
export function chosen(definitions: readonly Definition[]): Definition[] {
  const matched = new Set<string>();
  for (const { isIncluded, variant, name } of definitions)
    if (isIncluded && variant === "conditional") matched.add(name);
  return definitions.filter(
    ({ isIncluded, variant, name }) => isIncluded && !(variant === "fallback" && matched.has(name)),
  );
}

function definedTwice(name: string, first: Definition, second: Definition): CellflowError {
  const locationIn = ({ nodes }: Definition) => nodes.find((node) => node.name === name)?.location;
  const place = (definition: Definition) => {
    const location = locationIn(definition);
    return `${definition.functionName} in module "${definition.module.name}"${location ? ` (${describeLocation(location)})` : ""}`;
  };
  const fix =
    first.variant || second.variant
      ? "Make their config conditions exclude each other, or mark the default with config.otherwise()."
      : first.module === second.module
        ? "Rename one of them."
        : "Rename one of them, or let the later module win with allowModuleOverrides().";
  return new CellflowError(
    `The node "${name}" is defined more than once: by ${place(first)} and by ${place(second)}. ${fix}`,
    {
      location: locationIn(second),
    },
  );
}
