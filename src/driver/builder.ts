import { CellflowError } from "../errors.js";
import type { GraphAdapter, LifecycleHooks } from "../execution/adapter.js";
import { buildGraph } from "../graph/build.js";
import type { Config } from "../graph/graph.js";
import { toModule } from "../modules/define.js";
import type { FlowModule } from "../modules/module.js";
import { Driver } from "./driver.js";
import { edgeProblems } from "./type-checks.js";

/** All that a builder has been told. */
export interface BuilderParts {
  readonly modules: readonly FlowModule[];
  readonly config: Config;
  readonly adapter?: GraphAdapter;
  readonly hooks: readonly LifecycleHooks[];
  readonly allowModuleOverrides: boolean;
  /** Absolute. */
  readonly cacheDirectory?: string;
  readonly buildResult?: (outputs: Record<string, unknown>) => unknown;
}

/** For the notebook, which applies a builder's parts to its own flow. */
export let partsOf: (builder: Builder) => BuilderParts;

export class Builder {
  #parts: BuilderParts = { modules: [], config: {}, hooks: [], allowModuleOverrides: false };

  static {
    partsOf = (builder) => builder.#parts;
  }

  withModules(...modules: object[]): Builder {
    return this.#with({ modules: [...this.#parts.modules, ...modules.map((module) => toModule(module))] });
  }

  withConfig(config: Config): Builder {
    return this.#with({ config: { ...this.#parts.config, ...config } });
  }

  allowModuleOverrides(): Builder {
    return this.#with({ allowModuleOverrides: true });
  }

  build(): Driver {
    const { modules, config, allowModuleOverrides } = this.#parts;
    const graph = buildGraph([...modules], { config, allowModuleOverrides });
    const problems = edgeProblems(graph);
    if (problems.length > 0) throw new CellflowError(problems.join("\n"));
    return new Driver({ graph: () => graph, prepare: (request) => request });
  }

  #with(changes: Partial<BuilderParts>): Builder {
    const builder = new Builder();
    builder.#parts = { ...this.#parts, ...changes };
    return builder;
  }
}
