import { CellflowError } from "../base/errors.js";
import { POWER_USER_KEYS } from "../graph/resolve.js";
import { signatureOf } from "../modules/signature.js";
import { expectFunction } from "../graph/protocol/arguments.js";
import { requireConfig } from "../graph/protocol/bind.js";
import { orMisuse, type Modifier, type Untyped } from "../graph/protocol/modifier.js";

/** Chooses a function's modifiers from config when the graph is built. Needs `enablePowerUserMode: true`. */
export function resolve<Settings extends object = Record<string, Untyped>>(
  modifiersFor: (config: Settings) => Modifier,
): Modifier {
  return orMisuse("resolve", () => {
    const { destructured, parameters } = signatureOf(expectFunction(modifiersFor, "the argument"));
    return {
      name: "resolve",
      stage: "resolve",
      apply({ config }) {
        if (!POWER_USER_KEYS.some((key) => config[key] === true)) {
          throw new CellflowError(
            "it lets config reshape the graph, which makes a dataflow harder to read. To allow that, set the config key enablePowerUserMode to true.",
          );
        }
        for (const { name, optional } of destructured ? parameters : [])
          if (!optional) requireConfig(config, name);
        return modifiersFor(config as Settings);
      },
    };
  });
}
