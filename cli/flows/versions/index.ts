import { groupBy } from "../../../src/base/collections.js";
import { sha256 } from "../../../src/base/hash.js";
import type { Graph } from "../../../src/graph/graph.js";
import type { FlowNode } from "../../../src/graph/node.js";
import { modifiersOf } from "../../../src/graph/protocol/decorate.js";
import { compiledFrom } from "../../../src/modules/compiled.js";
import type { FlowModule } from "../../../src/modules/module.js";
import type { LoadedFlow } from "../load.js";
import { Sources } from "../sources.js";
import { Reach } from "./reach.js";
import { codeOf } from "./statement-code.js";

export interface Versions {
  readonly flow: string;
  /** By name, in alphabetical order. A node's steps, mutations and checks are part of it. */
  readonly nodes: ReadonlyMap<string, string>;
  /** The variants and mutators that the config leaves out, by the names of their functions. */
  readonly inactive: ReadonlyMap<string, string>;
}

const sorted = (entries: Iterable<[string, string]>) =>
  new Map([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));

export function versionsOf(flow: LoadedFlow, graph: Graph): Versions {
  const sources = new Sources(flow.view);
  const files = [...new Set(flow.files.values())].map((path) => sources.file(path));
  const entries = [...files, ...sources.plain, ...sources.modules.values()];
  const decorators = entries.filter(({ syntax }) => {
    const own = new Set(codeOf(syntax).flatMap(({ declares }) => declares));
    return codeOf(syntax).some(({ decorates }) => decorates.some((name) => !own.has(name)));
  });
  const addOwner = (reach: Reach, fn: object, module: FlowModule) => {
    if (reach.addFunction(fn)) return;
    // It was made by other code, so any of its module's code may have had a part.
    const path = flow.files.get(module);
    const source =
      path === undefined ? (sources.modules.get(module.name) ?? sources.of(fn)) : sources.file(path);
    if (source) reach.addSource(source);
  };
  const functions = graph.modules.flatMap((module) => module.functions.map((each) => ({ ...each, module })));
  const owners = groupBy(functions, ({ module, name }) => `${module.name}/${name}`);
  const isVariable = (name: string) =>
    !graph.nodes.has(name) && !!flow.view?.evaluator.scope.variables.has(name);

  const used = new Set<object>();
  const hashOf = (parts: readonly FlowNode[]) => {
    const reach = new Reach(sources, decorators, entries);
    for (const { name, role, dependencies, madeFrom, module, functionName } of parts) {
      reach.addText(JSON.stringify([name, role, dependencies.map((each) => [each.name, each.parameter])]));
      const compiled = madeFrom.filter((part) => typeof part === "function").filter(compiledFrom);
      const namesakes = owners.get(`${module}/${functionName}`) ?? [];
      const exact = namesakes.filter(({ fn }) => madeFrom.includes(fn));
      for (const owner of exact.length > 0 ? exact : namesakes) {
        used.add(owner.fn);
        addOwner(reach, owner.fn, owner.module);
      }
      for (const fn of compiled) reach.addFunction(fn);
      for (const each of dependencies)
        if (!each.optional && isVariable(each.name)) reach.addVariable(each.name);
    }
    return reach.hash();
  };
  const wholes = groupBy(graph.nodes.values(), ({ name, partOf }) => partOf ?? name);
  const nodes = sorted([...wholes].map(([name, parts]) => [name, hashOf(parts)]));

  const leftOut = functions.filter(
    ({ fn }) => !used.has(fn) && modifiersOf(fn).some((each) => each.stage === "mutate" || "variant" in each),
  );
  const inactive = sorted(
    [...groupBy(leftOut, ({ name }) => name)].map(([name, namesakes]) => {
      const reach = new Reach(sources, decorators, entries);
      for (const { fn, module } of namesakes) addOwner(reach, fn, module);
      return [name, reach.hash()];
    }),
  );
  return { flow: sha256(JSON.stringify([[...nodes], [...inactive]])), nodes, inactive };
}
