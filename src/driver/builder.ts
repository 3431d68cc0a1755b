import { resolve } from "node:path";
import { CellflowError, throwProblems } from "../base/errors.js";
import type { GraphAdapter, LifecycleHooks } from "../runtime/adapter.js";
import { buildGraph } from "../graph/build.js";
import type { Config } from "../graph/graph.js";
import { DEFAULT_CACHE_DIRECTORY, DiskCache } from "../runtime/cache/disk-cache.js";
import { Memory } from "../runtime/cache/memory.js";
import { describe, expectFunction, expectObject } from "../graph/protocol/arguments.js";
import { defineModule, toModule, type TypedModule } from "../modules/define.js";
import type { AnyFunction, FlowModule } from "../modules/module.js";
import { refuseRenamedParameters } from "../graph/renamed-parameters.js";
import { checkWarnings } from "./check-warnings.js";
import { Driver, type ByName } from "./driver.js";
import { edgeProblems } from "./type-checks.js";

/** The settings that a builder has collected. */
export interface BuilderParts {
  readonly modules: readonly FlowModule[];
  readonly config: Config;
  readonly adapter?: GraphAdapter;
  readonly hooks: readonly LifecycleHooks[];
  readonly allowModuleOverrides: boolean;
  /** An absolute path. */
  readonly cacheDirectory?: string;
  /** Takes precedence over the adapter's `buildResult`. */
  readonly buildResult?: (outputs: Record<string, unknown>) => unknown;
}

type NodeNameOf<Key> = Key extends `_${string}` | "default"
  ? never
  : Key extends `${infer Name}__${string}`
    ? Name
    : Key;

type ResultsOf<Functions> = {
  [
    Key in keyof Functions as Functions[Key] extends AnyFunction ? NodeNameOf<Key> : never
  ]: Functions[Key] extends (...args: never[]) => infer Result ? Awaited<Result> : never;
};

type ValuesOf<Module> = Module extends AnyFunction
  ? unknown
  : Module extends TypedModule<infer Functions>
    ? ResultsOf<Functions>
    : Module extends { default: TypedModule<infer Functions> }
      ? ResultsOf<Functions>
      : ResultsOf<Module>;

/** A later module's type replaces an earlier one's, as its node does. */
type WithModules<Values, Modules> = Modules extends readonly [infer First, ...infer Rest]
  ? WithModules<Omit<Values, keyof ValuesOf<First>> & ValuesOf<First>, Rest>
  : Values;

const HOOK_NAMES = ["beforeGraph", "beforeNode", "afterNode", "afterGraph"];
const ADAPTER_METHODS = ["runNode", "checkInput", "checkEdge", "buildResult"];

/** For the notebook, which applies a builder's parts to its own flow. */
export let partsOf: (builder: Builder<unknown, unknown>) => BuilderParts;

/** Gathers what a driver is made of. Each method returns a new builder, so one can be the start of several. */
export class Builder<Values = unknown, Result = ByName> {
  #parts: BuilderParts = { modules: [], config: {}, hooks: [], allowModuleOverrides: false };

  static {
    partsOf = (builder) => builder.#parts;
  }

  /** Takes modules, objects of functions (such as `import * as m` gives), and loose functions. */
  withModules<Modules extends object[]>(...modules: Modules): Builder<WithModules<Values, Modules>, Result> {
    return this.#with({ modules: [...this.#parts.modules, ...toModules(modules.flat())] });
  }

  /** Adds to the config so far. */
  withConfig(config: Config): Builder<Values, Result> {
    return this.#with({ config: { ...this.#parts.config, ...expectObject(config, "The config") } });
  }

  /** Decides where nodes run, in place of any earlier adapter. */
  withAdapter<Adapter extends GraphAdapter>(
    adapter: Adapter,
  ): Builder<Values, Adapter extends { buildResult(outputs: never): infer Built } ? Awaited<Built> : Result> {
    requireMethod("withAdapter", adapter, ADAPTER_METHODS);
    return this.#with(adapter.buildResult ? { adapter, buildResult: undefined } : { adapter });
  }

  withHooks(...hooks: LifecycleHooks[]): Builder<Values, Result> {
    for (const each of hooks) requireMethod("withHooks", each, HOOK_NAMES);
    return this.#with({ hooks: [...this.#parts.hooks, ...hooks] });
  }

  /** Has `execute` return what `buildResult` makes of the outputs: `withResultBuilder(toDataFrame)`. */
  withResultBuilder<Built>(
    buildResult: (outputs: Record<string, unknown>) => Built,
  ): Builder<Values, Awaited<Built>> {
    expectFunction(buildResult, "A result builder");
    return this.#with({ buildResult });
  }

  /** Remembers values, in memory and in `directory`, and computes again only what has changed. */
  withCache(directory = DEFAULT_CACHE_DIRECTORY): Builder<Values, Result> {
    return this.#with({ cacheDirectory: resolve(directory) });
  }

  /** Lets a later module's node replace an earlier one's. */
  allowModuleOverrides(): Builder<Values, Result> {
    return this.#with({ allowModuleOverrides: true });
  }

  build(): Driver<Values, Result> {
    const { modules, config, allowModuleOverrides, adapter, cacheDirectory, buildResult } = this.#parts;
    const graph = buildGraph([...modules], { config, allowModuleOverrides });
    const checkNames = refuseRenamedParameters(graph);
    throwProblems(edgeProblems(graph, adapter));
    // A run without hooks does not time its nodes, so this one is added only where it has work.
    const hasChecks = [...graph.nodes.values()].some(({ role }) => role === "check");
    const hooks = hasChecks ? [...this.#parts.hooks, checkWarnings] : this.#parts.hooks;
    const memory =
      cacheDirectory === undefined ? undefined : new Memory({ disk: new DiskCache(cacheDirectory) });
    return new Driver({
      graph: () => graph,
      prepare: (request) => {
        checkNames(request.inputs);
        return { ...request, adapter, hooks, memory };
      },
      buildResult: buildResult ?? adapter?.buildResult?.bind(adapter),
    });
  }

  #with<NewValues, NewResult>(changes: Partial<BuilderParts>): Builder<NewValues, NewResult> {
    const builder = new Builder<NewValues, NewResult>();
    builder.#parts = { ...this.#parts, ...changes };
    return builder;
  }
}

/** Loose functions that stand together form one module, named after the first. */
function toModules(given: readonly unknown[]): FlowModule[] {
  const groups: unknown[] = [];
  for (const each of given) {
    const last = groups.at(-1);
    if (typeof each !== "function") groups.push(each);
    else if (Array.isArray(last)) last.push(each);
    else groups.push([each]);
  }
  return groups.map((group) => {
    if (Array.isArray(group)) return looseModule(group as AnyFunction[]);
    if (typeof group === "string" || group instanceof Promise) {
      throw new CellflowError(
        `withModules takes modules, not ${describe(group)}. Write withModules(await loadModule("./flow.ts")).`,
      );
    }
    return toModule(group as object);
  });
}

function looseModule(functions: readonly AnyFunction[]): FlowModule {
  if (functions.some(({ name }) => name === "")) {
    throw new CellflowError(
      "A function without a name cannot be a node. Name it: withModules({ total: () => 1 }).",
    );
  }
  return defineModule(functions[0]!.name, Object.fromEntries(functions.map((fn) => [fn.name, fn])));
}

function requireMethod(caller: string, given: unknown, names: readonly string[]): void {
  if (names.some((name) => typeof (given as Record<string, unknown> | null)?.[name] === "function")) return;
  throw new CellflowError(
    `${caller} takes an object with one or more of the methods ${names.join(", ")}, and was given ${describe(given)} without any.`,
  );
}
