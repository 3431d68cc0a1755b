// Which functions of the live modules are exported, and under which keys. Afterwards none shadows another.
import { groupBy } from "../../src/base/collections.js";
import { definitionsOf, type Definition } from "../../src/graph/definitions.js";
import { namespacesOf, Ownership } from "../../src/graph/ownership.js";
import { eager, type Code, type Name, type Piece } from "./code.js";
import type { Declarations } from "./declarations.js";
import { isSyntax, type Written } from "./functions.js";
import type { Origin } from "./origin.js";

export interface Selected {
  readonly written: Written;
  readonly definition: Definition;
  /** The export gave it a modifier, to settle what it shadows or what shadows it. */
  readonly isAmended?: boolean;
}

/** In the order of the flow. */
export function selectFunctions(declarations: Declarations, origins: readonly Origin[]): Selected[] {
  const { functions, linker, view } = declarations;
  const yielded = origins.map(({ module }) =>
    definitionsOf(module!.evaluated.module, { ...view.flow.graph.config }),
  );
  const ownership = new Ownership(
    yielded.map(({ definitions }) => definitions),
    true,
  );
  const live = new Set(ownership.live);
  const placed = yielded.flatMap(({ definitions }, place) =>
    definitions.map((definition) => ({ definition, place })),
  );
  const rivals = groupBy(placed, ({ definition }) => definition.name);
  const leaveOut = leavingOut(declarations);
  const conditions = new Map(
    origins.flatMap((origin) => functions.of(origin)).map((written) => [written.fn, conditionsOf(written)]),
  );

  const selected = origins.flatMap((origin, place) => {
    const { definitions, mutating } = yielded[place]!;
    const byFunction = new Map([...definitions, ...mutating].map((each) => [each.fn, each]));
    return functions.of(origin).flatMap((written): Selected[] => {
      const definition = byFunction.get(written.fn!);
      if (!definition) return [];
      if (definition.mutators) return [{ written, definition }];
      const { name, functionName, nodes, variant } = definition;
      if (functionName.startsWith("_")) return [];
      const later = rivals
        .get(name)!
        .filter((each) => each.place > place)
        .map((each) => each.definition);
      const isReplaced = later.some((each) => !each.variant && each.nodes.some((node) => node.name === name));
      const amended = (modifier: Code) => {
        written.modifiers.unshift(modifier);
        return [{ written, definition, isAmended: true }];
      };
      if (!live.has(definition)) {
        // It would be shadowed under any config that chose it.
        const isRepeated = later.some((each) => conditions.get(each.fn) === conditions.get(definition.fn));
        const isLost = (isReplaced || isRepeated) && definition.outputs.every((each) => each === name);
        return isLost ? [] : [{ written, definition }];
      }
      // Only under some config does a later variant shadow it.
      const isSimple = !variant && definition.outputs.join() === name && !name.includes("__");
      const isConditional = (each: Definition) =>
        each.variant === "conditional" && [name, ""].includes(each.outputs.join());
      if (
        isSimple &&
        later.length > 0 &&
        later.every(isConditional) &&
        [definition, ...later].includes(ownership.owners.get(name)!)
      )
        return amended([linker.fromLibrary("config"), ".otherwise()"]);
      const visible = ownership.visible(definition, nodes);
      if (visible.length === 0) return [];
      if (visible.length === nodes.length) return [{ written, definition }];
      const lost = nodes.filter((node) => !visible.includes(node) && !node.partOf).map((node) => node.name);
      const wholes = lost.filter((each) => !namespacesOf(each).some((outer) => lost.includes(outer)));
      return amended([eager(leaveOut), `(${wholes.map((each) => JSON.stringify(each)).join(", ")})`]);
    });
  });
  giveKeys(selected, declarations);
  return selected;
}

/** Equal for two functions that are chosen under the same config, as far as their text can show that. */
function conditionsOf(written: Written): unknown {
  const own = written.modifiers.filter(isSyntax).filter((each) => /^config\b/.test(each.getText()));
  const isLiteral = own.every((each) =>
    written.origin.usesIn(each).every(({ node }) => node.text === "config"),
  );
  return own.length > 0 && isLiteral ? own.map((each) => each.getText()).join() : written;
}

function giveKeys(selected: readonly Selected[], { linker }: Declarations): void {
  const taken = new Set<string>();
  const nodes = selected.filter(({ definition }) => !definition.mutators).reverse();
  for (const { written, definition } of [...nodes, ...selected.filter((each) => each.definition.mutators)]) {
    const { functionName, mutators, variant, name } = definition;
    let key = functionName;
    // A variant's suffix is no part of its node's name, so that is where two functions of one name can differ.
    const stem = mutators || name !== functionName ? `${functionName}_` : `${functionName}__`;
    for (let count = 2; taken.has(key); count++) key = stem + count;
    const isVariant =
      variant || written.modifiers.some((each) => Array.isArray(each) && each[1] === ".otherwise()");
    if (key !== functionName && !mutators && !isVariant)
      written.modifiers.unshift([linker.fromLibrary("config"), "(() => true)"]);
    taken.add(key);
    Object.assign(written, { key, isMutator: !!mutators });
    Object.assign(written.name, { preferred: key, isPublic: true });
  }
}

/** The modifier for a function of whose several nodes some are shadowed. */
function leavingOut({ linker }: Declarations): Name {
  let piece: Piece | undefined;
  const name: Name = {
    preferred: "_without",
    pieces: () => [
      (piece ??= {
        position: 0,
        kind: "function",
        declares: [name],
        lead: "/** Leaves out those of a function's nodes that another function defines. */\n",
        code: [
          "function ",
          { name },
          "(...nodes: string[]) { return ",
          linker.fromLibrary("defineModifier"),
          '({ name: "without", stage: "expand", target: nodes, apply: () => [] }); }',
        ],
      }),
    ],
  };
  return name;
}
