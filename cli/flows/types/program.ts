// A TypeScript program over a flow's files and cells. No diagnostics are asked of it, so `@modifier` does no harm.
import { basename, dirname } from "node:path";
import type ts from "typescript";
import { DECLARED_MODULES } from "../../../kernel/types/declared-modules.js";
import type { FlowView } from "../../../magics/index.js";
import { TypeHost, withSlashes } from "../../../src/compiler/type-host.js";
import type { Source, Sources } from "../sources.js";
import { statementsOf } from "../statements.js";

export function programOf(
  roots: readonly Source[],
  sources: Sources,
  view: FlowView | undefined,
): ts.Program {
  const cells = new Map(
    [...sources.plain, ...sources.modules.values()].map((cell) => [withSlashes(cell.path), cell]),
  );
  const linked = view ? linkCells(sources, view) : new Map<Source, string>();
  const resolve = (specifier: string, from: string) => {
    const cell = cells.get(from);
    if (!cell) return undefined;
    const known = cells.get(`${dirname(from)}/${specifier}`)?.path ?? DECLARED_MODULES.get(specifier);
    const module = known ? undefined : sources.imported(specifier, cell);
    const path = module?.kind === "module" ? module.path : known;
    return path && withSlashes(path);
  };
  const host = new TypeHost({ options: { resolveJsonModule: true, noEmit: true }, resolve });
  const files = new Map([...linked].map(([{ path }, text]) => [withSlashes(path), { text }]));
  return host
    .open(
      files,
      roots.map(({ path }) => path),
    )
    .getProgram()!;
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
