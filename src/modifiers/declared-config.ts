import type { FlowModule } from "../modules/module.js";
import { isSameSetting } from "../graph/protocol/conditions.js";
import { modifiersOf } from "../graph/protocol/decorate.js";

/** The config keys that the modules' variants, steps and mutations ask about, each with the values that they name. */
export function declaredConfig(modules: readonly FlowModule[]): Map<string, unknown[]> {
  const declared = new Map<string, unknown[]>();
  const modifiers = modules
    .flatMap(({ functions }) => functions)
    .flatMap(({ name, fn }) => {
      const own = modifiersOf(fn);
      return name.startsWith("_") && !own.some(({ stage }) => stage === "mutate") ? [] : own;
    });
  for (const [key, values] of modifiers.flatMap((modifier) => [...(modifier.declaredConfig?.() ?? [])])) {
    const known = declared.get(key) ?? [];
    for (const value of values) if (!known.some((each) => isSameSetting(each, value))) known.push(value);
    declared.set(key, known);
  }
  return declared;
}
