import * as cellflow from "../../src/index.js";
import { Evaluator } from "../../magics/scope/evaluator.js";
import { polars } from "../../src/polars/load.js";

/** A module of TypeScript text, with polars and the whole library at hand. */
export async function moduleOf(source: string, name = "m") {
  const evaluator = new Evaluator({ directory: process.cwd() });
  for (const [key, value] of Object.entries({ ...cellflow, pl: polars() }))
    evaluator.provide(key, () => value);
  const instance = evaluator.instantiate(await evaluator.compile("module", source, name));
  await instance.run();
  return instance.toModule(name);
}

export const builderOf = async (source: string) => new cellflow.Builder().withModules(await moduleOf(source));

export const driverOf = async (source: string, config = {}) =>
  (await builderOf(source)).withConfig(config).build();

export const namesOf = (variables: readonly { name: string }[]) => variables.map(({ name }) => name);
