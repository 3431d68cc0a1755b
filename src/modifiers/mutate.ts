import { CellflowError } from "../base/errors.js";
import type { AnyFunction } from "../modules/module.js";
import { isPlainObject } from "../base/plain-object.js";
import { describe } from "../graph/protocol/arguments.js";
import { declaredBy } from "../graph/protocol/conditions.js";
import { orMisuse, type Modifier } from "../graph/protocol/modifier.js";
import { placementOf, Step, type StepArguments } from "../graph/protocol/placement.js";

/** A node's name, which covers every config variant, or a function. */
export type MutationTarget = string | AnyFunction;

type Target = MutationTarget | Step<"applyTo">;

/** A target of `mutate` with arguments, a name or conditions of its own. `args` replace the shared ones. */
export function applyTo(target: MutationTarget, args?: StepArguments): Step<"applyTo"> {
  return new Step("applyTo", () => placementOf(expectTarget(target), args));
}

/** Makes the function a last step of each target, in any module. It has no node of its own. */
export function mutate(...targets: [...Target[], StepArguments] | Target[]): Modifier {
  return orMisuse("mutate", () => {
    const last = targets.at(-1);
    const shared = isPlainObject(last) ? last : undefined;
    const placements = (shared ? targets.slice(0, -1) : targets).map((target) => {
      const own = target instanceof Step && target.kind === "applyTo" ? target.placement() : undefined;
      const general = placementOf(own?.subject ?? expectTarget(target), shared);
      return own ? { ...own, bindings: own.bindings ?? general.bindings } : general;
    });
    if (placements.length === 0) throw new CellflowError('it needs a target, as in mutate("spend").');
    const declaredConfig = () => declaredBy(placements.flatMap(({ conditions }) => conditions));
    return { name: "mutate", stage: "mutate", placements, declaredConfig };
  });
}

function expectTarget(target: unknown): MutationTarget {
  if (typeof target === "function" || (typeof target === "string" && target !== ""))
    return target as MutationTarget;
  throw new CellflowError(`a target is a function, a node's name or applyTo(...), not ${describe(target)}.`);
}
