// The pipeline's first stage: config decides whether a function is included, its name, and its modifiers.
import { CellflowError } from "../base/errors.js";
import { flatten, misuseError } from "./protocol/decorate.js";
import type {
  MutateModifier,
  NodeModifier,
  ResolveModifier,
  SingleModifier,
  Subject,
} from "./protocol/modifier.js";
import type { Signature } from "../modules/module.js";

/** The config keys that allow `resolve`. They choose nothing, so nodes do not list them. */
export const POWER_USER_KEYS = ["enablePowerUserMode", "hamilton.enable_power_user_mode"];

export interface Resolution {
  readonly isIncluded: boolean;
  /** Top first. For an excluded function, only the modifiers that do not depend on config. */
  readonly modifiers: readonly (NodeModifier | MutateModifier)[];
}

export function variantsOf(modifiers: readonly SingleModifier[]): NonNullable<ResolveModifier["variant"]>[] {
  return modifiers.flatMap((modifier) => (modifier.stage === "resolve" && modifier.variant) || []);
}

/** A config variant loses its `__suffix`, unless it is given a name. */
export function nodeNameOf(
  functionName: string,
  signature: Signature,
  modifiers: readonly SingleModifier[],
): string {
  const variants = variantsOf(modifiers);
  if (variants.length === 0) return functionName;
  const given = variants.find(({ name }) => name !== undefined)?.name;
  if (given !== undefined) return given;
  if (functionName.endsWith("__")) {
    const problem = new CellflowError(
      `the name ends in "__". Add the variant's suffix, as in ${functionName}us.`,
    );
    throw misuseError("config", { functionName, signature }, problem);
  }
  const suffix = functionName.lastIndexOf("__");
  return suffix > 0 ? functionName.slice(0, suffix) : functionName;
}

export function resolveModifiers(subject: Subject, given: readonly SingleModifier[]): Resolution {
  const out = { isIncluded: false, modifiers: given.filter((modifier) => modifier.stage !== "resolve") };
  // Conditions go first: a function that is left out must not fail for lack of config.
  if (given.some((each) => each.stage === "resolve" && each.variant && ask(each, subject) === false))
    return out;
  const modifiers: (NodeModifier | MutateModifier)[] = [];
  for (const modifier of given) {
    if (modifier.stage !== "resolve") modifiers.push(modifier);
    if (modifier.stage !== "resolve" || modifier.variant) continue;
    const answer = ask(modifier, subject);
    if (answer === true) continue;
    const inner = answer === false ? out : resolveModifiers(subject, flatten(answer, subject));
    if (!inner.isIncluded) return out;
    modifiers.push(...inner.modifiers);
  }
  return { isIncluded: true, modifiers };
}

function ask(modifier: ResolveModifier, subject: Subject): ReturnType<ResolveModifier["apply"]> {
  try {
    return modifier.apply(subject);
  } catch (error) {
    throw misuseError(modifier.name, subject, error);
  }
}
