// A TypeScript program over a flow's files and cells. No diagnostics are asked of it, so `@modifier` does no harm.
import { basename, dirname } from "node:path";
import ts from "typescript";
import {
  BASE_OPTIONS,
  CELLS,
  LEFT_OUT,
  OUR_CODE,
  OWN_PACKAGE,
  TSLAB,
  withSlashes,
} from "../../../kernel/types/compiler-setup.js";
import type { FlowView } from "../../../magics/index.js";
import { readSource } from "../../../src/compiler/files.js";
import type { Source, Sources } from "../sources.js";
import { statementsOf } from "../statements.js";

const OPTIONS: ts.CompilerOptions = { ...BASE_OPTIONS, resolveJsonModule: true, noEmit: true };

export function programOf(
  roots: readonly Source[],
  sources: Sources,
  view: FlowView | undefined,
): ts.Program {
  const cells = new Map(
    [...sources.plain, ...sources.modules.values()].map((cell) => [withSlashes(cell.path), cell]),
  );
  const linked = view ? linkCells(sources, view) : new Map<Source, string>();
  const host = ts.createCompilerHost(OPTIONS, true);
  host.readFile = (path) => {
    const cell = cells.get(path);
    return cell ? linked.get(cell) : ts.sys.fileExists(path) ? readSource(path) : undefined;
  };
  host.resolveModuleNameLiterals = (literals, from) =>
    literals.map(({ text }) => {
      const cell = cells.get(from);
      const known =
        cell &&
        (cells.get(`${dirname(from)}/${text}`)?.path ?? { "cellflow:cells": CELLS, tslab: TSLAB }[text]);
      const module = cell && !known ? sources.imported(text, cell) : undefined;
      const path = known ?? (module?.kind === "module" ? module.path : undefined);
      if (typeof path === "string") {
        const extension = path.endsWith(".d.ts") ? ".d.ts" : ".ts";
        return { resolvedModule: { resolvedFileName: withSlashes(path), extension } };
      }
      if (from.startsWith(OUR_CODE) && LEFT_OUT.test(text)) return { resolvedModule: undefined };
      return ts.resolveModuleName(text, OWN_PACKAGE.test(text) ? CELLS : from, OPTIONS, host);
    });
  host.resolveTypeReferenceDirectiveReferences = (references, from) =>
    references.map((reference) => {
      const name = typeof reference === "string" ? reference : reference.fileName;
      return ts.resolveTypeReferenceDirective(name, name === "node" ? CELLS : from, OPTIONS, host);
    });
  return ts.createProgram({ rootNames: roots.map(({ path }) => path), options: OPTIONS, host });
}

/** Each cell as a module: it imports what it finds in the notebook and exports all that it declares. */
function linkCells(sources: Sources, view: FlowView): Map<Source, string> {
  const all = [...sources.plain, ...sources.modules.values()];
  const statements = new Map(all.map((cell) => [cell, statementsOf(cell.syntax.text, cell.syntax.fileName)]));
  const declared = (cell: Source) => new Set(statements.get(cell)!.flatMap(({ declares }) => declares));
  const declarations = new Map(all.map((cell) => [cell, declared(cell)]));
  const specifier = ({ path }: Source) => JSON.stringify(basename(path));

  const link = (name: string, cell: Source): string => {
    const declares = (other: Source) => declarations.get(other)!.has(name);
    const earlier = cell.kind === "plain" ? sources.plain.slice(0, sources.plain.indexOf(cell)) : [];
    const owner = earlier.findLast(declares) ?? sources.plain.findLast(declares);
    if (owner) return `import { ${name} } from ${specifier(owner)};`;
    const maker = [...sources.modules.values()].findLast(declares);
    if (maker && cell.kind === "plain" && view.flow.graph.nodes.has(name))
      return `declare const ${name}: Awaited<ReturnType<typeof import(${specifier(maker)}).${name}>>;`;
    if (view.evaluator.scope.provided.has(name) && name !== "require")
      return `import { ${name} } from "cellflow:cells";`;
    const module = sources.modules.get(name);
    if (module) return `import * as ${name} from ${specifier(module)};`;
    // A type of another module. As a value, the name would have failed when the cell ran.
    return maker ? `import type { ${name} } from ${specifier(maker)};` : "";
  };
  return new Map(
    all.map((cell) => {
      const own = declarations.get(cell)!;
      const used = new Set(statements.get(cell)!.flatMap(({ uses }) => [...uses]));
      const imports = [...used].filter((name) => !own.has(name)).map((name) => link(name, cell));
      // Imports work from anywhere in a file, and at its end they move no line.
      return [cell, [cell.syntax.text, ...imports, `export { ${[...own].join(", ")} };`].join("\n")];
    }),
  );
}
