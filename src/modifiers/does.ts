// Modifiers that supply the body of an empty function.
import { CellflowError } from "../base/errors.js";
import { needs } from "../graph/function-node.js";
import { isolate } from "../values/isolate.js";
import type { Signature } from "../modules/module.js";
import { renamingAmong } from "../modules/renaming.js";
import { callWith, signatureOf } from "../modules/signature.js";
import {
  describe,
  expectFunction,
  expectName,
  expectObject,
  quoted,
  unknownName,
} from "../graph/protocol/arguments.js";
import { requireConfig } from "../graph/protocol/bind.js";
import { literalDefaults } from "./literal-defaults.js";
import { orMisuse, type Callback, type Modifier } from "../graph/protocol/modifier.js";

/** Made from a config value. It says which nodes it needs, and gets their values by name. */
export interface DynamicTransform {
  getDependents(): readonly string[];
  compute(inputs: Record<string, unknown>): unknown;
}

export interface Model {
  getDependents(): readonly string[];
  predict(inputs: Record<string, unknown>): unknown;
}

type MadeFromConfig<Instance> = new (setting: never, name: string) => Instance;

/**
 * The function's body is `implementation`, whose parameters are filled from the function's by name. `mapping`
 * says which goes where when the names differ, and a rest parameter takes all that are left.
 */
export function does(implementation: Callback, mapping: Readonly<Record<string, string>> = {}): Modifier {
  return orMisuse("does", () => {
    const target = signatureOf(expectFunction(implementation, "the first argument"));
    if (target.problem) throw new CellflowError(`${target.name} cannot be called by name: ${target.problem}`);
    expectObject(mapping, "the mapping");
    return {
      name: "does",
      stage: "create",
      apply(node, { fn, signature }) {
        expectEmpty(signature);
        const renaming = renamingAmong(implementation, [
          ...signature.parameters.map(({ name }) => name),
          ...Object.keys(mapping),
        ]);
        if (renaming) throw new CellflowError(`the implementation cannot be called by name: ${renaming}`);
        const positions = argumentPositions(signature, target, mapping);
        const defaults = literalDefaults(fn, signature);
        const argument = (args: unknown[], at: number) =>
          args[at] === undefined ? isolate(defaults[at]) : args[at];
        return {
          ...node,
          run: (args) =>
            callWith(
              implementation,
              target,
              positions.map((at) => argument(args, at)),
            ),
          madeFrom: [fn, implementation, `does ${positions.join()}`],
        };
      },
    };
  });
}

/** For each argument of `target`, which parameter of `own` gives it; -1 leaves it to its default. */
function argumentPositions(
  own: Signature,
  target: Signature,
  mapping: Readonly<Record<string, string>>,
): number[] {
  const offered = own.parameters.map(({ name }) => name);
  const named = target.parameters.filter(({ rest }) => !rest);
  const wanted = named.map(({ name }) => name);
  for (const [to, from] of Object.entries(mapping)) {
    if (!wanted.includes(to)) throw unknownName(`${target.name} has no parameter`, to, wanted);
    if (!offered.includes(expectName(from, `the source of "${to}"`)))
      throw unknownName("the function has no parameter", from, offered);
  }
  const positions = named.map(({ name, optional }) => {
    const position = offered.indexOf(Object.hasOwn(mapping, name) ? mapping[name]! : name);
    if (position >= 0 || optional) return position;
    throw new CellflowError(
      `${target.name} needs "${name}". Add that parameter, or map it: { ${name}: "${offered[0] ?? "other"}" }.`,
    );
  });
  const left = offered.flatMap((_, position) => (positions.includes(position) ? [] : [position]));
  if (named.length < target.parameters.length || left.length === 0) return [...positions, ...left];
  throw new CellflowError(
    `${target.name} has no parameter for ${quoted(left.map((at) => offered[at]!))}. Map one to it, or remove it.`,
  );
}

/** The node is `new Transform(config[key], name).compute(inputs)`, and needs what `getDependents()` names. */
export function dynamicTransform(Transform: MadeFromConfig<DynamicTransform>, key: string): Modifier {
  return fromConfig("dynamicTransform", "compute", Transform, key);
}

/** Like `dynamicTransform`, with a `predict` method. */
export function model(Predictor: MadeFromConfig<Model>, key: string): Modifier {
  return fromConfig("model", "predict", Predictor, key);
}

function fromConfig(
  name: string,
  method: "compute" | "predict",
  Class: MadeFromConfig<object>,
  key: string,
): Modifier {
  return orMisuse(name, () => {
    expectFunction(Class, "the first argument, a class,");
    expectName(key, "the config key");
    return {
      name,
      stage: "create",
      apply(node, { signature, config }) {
        expectEmpty(signature);
        if (signature.parameters.length > 0)
          throw new CellflowError(
            "getDependents() names what the node needs. Remove the function's parameters.",
          );
        const setting = requireConfig(config, key);
        const instance = new Class(isolate(setting) as never, node.name) as DynamicTransform & Model;
        const lacking = (["getDependents", method] as const).find(
          (each) => typeof instance[each] !== "function",
        );
        if (lacking) throw new CellflowError(`${Class.name} needs a method ${lacking}().`);
        const names = instance.getDependents();
        if (!Array.isArray(names))
          throw new CellflowError(`getDependents() must return an array of names, not ${describe(names)}.`);
        return {
          ...node,
          dependencies: names.map((each) => needs(expectName(each, "each dependent"))),
          run: (args) => instance[method](Object.fromEntries(names.map((each, at) => [each, args[at]]))),
          madeFrom: [Class, method, setting, node.name],
          configKeys: [...new Set([...(node.configKeys ?? []), key])],
        };
      },
    };
  });
}

function expectEmpty({ empty }: Signature): void {
  if (!empty) throw new CellflowError("the function's body would never run. Leave it empty: {}.");
}
