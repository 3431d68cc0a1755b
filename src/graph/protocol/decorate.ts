import { CellflowError, messageOf } from "../../base/errors.js";
import type { AnyFunction } from "../../modules/module.js";
import { signatureOf } from "../../modules/signature.js";
import { describe } from "./arguments.js";
import { NODE_STAGES, type Misuse, type Modifier, type SingleModifier, type Subject } from "./modifier.js";

type Named = Pick<Subject, "functionName" | "signature">;

const STAGES: readonly unknown[] = ["resolve", ...NODE_STAGES];
const NONE: readonly SingleModifier[] = [];
const attached = new WeakMap<AnyFunction, readonly SingleModifier[]>();
const read = new WeakSet<AnyFunction>();
let revisions = 0;

/** Attaches modifiers to a function, top first, above any that it has. The function itself is unchanged. */
export function decorate<F extends AnyFunction>(fn: F, ...modifiers: Modifier[]): F {
  if (typeof fn !== "function") {
    throw new CellflowError(`decorate takes a function and then its modifiers, but got ${describe(fn)}.`);
  }
  const signature = signatureOf(fn);
  const added = flatten(modifiers, { functionName: signature.name, signature });
  attached.set(fn, [...added, ...(attached.get(fn) ?? NONE)]);
  if (read.has(fn)) revisions++;
  return fn;
}

export function modifiersOf(fn: AnyFunction): readonly SingleModifier[] {
  read.add(fn);
  return attached.get(fn) ?? NONE;
}

/** Changes when a function is decorated after its modifiers were read, which outdates what was made from them. */
export function modifierRevision(): number {
  return revisions;
}

/** The single modifiers in `given`, top first. Throws for anything else, and for one that was misused. */
export function flatten(given: unknown, subject: Named): SingleModifier[] {
  if (Array.isArray(given)) return given.flatMap((member) => flatten(member, subject));
  const modifier = given as Partial<SingleModifier | Misuse> | null | undefined;
  if (modifier?.stage === "misuse") throw misuseError(String(modifier.name), subject, modifier.error);
  if (modifier?.stage === "mutate") return [given as SingleModifier];
  if (modifier && STAGES.includes(modifier.stage) && "apply" in modifier) return [given as SingleModifier];
  const fix =
    typeof given === "function"
      ? `Call it, as in ${given.name || "modifier"}(...).`
      : `A modifier of your own needs a name, an apply function and one of the stages ${STAGES.join(", ")}.`;
  throw new CellflowError(
    `"${subject.functionName}" is decorated with ${describe(given)}, which is not a modifier. ${fix}`,
    { location: subject.signature.location },
  );
}

export function misuseError(modifier: string, subject: Named, thrown: unknown): CellflowError {
  const message = `@${modifier} on "${subject.functionName}": ${messageOf(thrown)}`;
  const location = subject.signature.location;
  return new CellflowError(
    message,
    thrown instanceof CellflowError ? { location } : { location, cause: thrown },
  );
}
