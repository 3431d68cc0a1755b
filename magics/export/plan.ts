// Decides what files an export has, and what goes into each.
import ts from "typescript";
import { CellflowError } from "../../src/base/errors.js";
import { FORMAT } from "../../src/modules/define.js";
import { isInFlow } from "../flow/flow.js";
import type { FlowView } from "../session/view.js";
import { eager, joined, mentionsIn, type Code, type Name, type Piece } from "./code.js";
import { Declarations, identifierFor } from "./declarations.js";
import type { Written } from "./functions.js";
import { gather } from "./gather.js";
import { dropWaitingMutations, foldMutations } from "./mutations.js";
import { inOrder } from "./order.js";
import type { Origin } from "./origin.js";
import type { FilePlan } from "./print.js";
import { selectFunctions, type Selected } from "./selection.js";
import { settingsPiece } from "./settings.js";

export interface Request {
  readonly directory: string;
  /** Without one, each module gets its own. */
  readonly file?: string;
  /** What the flow, or the one module, is called. */
  readonly name: string;
  /** Only the module `name`, whole and without settings. */
  readonly isOneModule?: boolean;
  readonly freeze?: boolean;
}

export interface Plan {
  readonly files: readonly FilePlan[];
  readonly functions: readonly Written[];
  readonly notes: string[];
}

export async function planExport(view: FlowView, request: Request): Promise<Plan> {
  const { directory, file, name, isOneModule = false } = request;
  const declarations = new Declarations(view, directory);
  const origins = (isOneModule ? [name] : exportedModules(view)).map((each) =>
    declarations.moduleNamed(each)!,
  );
  let selected = dropWaitingMutations(declarations, selectFunctions(declarations, origins), isOneModule);
  const reach = () => selected.flatMap(({ written }) => written.name.pieces());
  if (request.freeze) {
    // Reading the modifiers shows which modules are used whole, and so must stay as they are.
    for (const { written } of selected) declarations.functions.decoration(written);
    selected = foldMutations(declarations, selected);
  }
  const settings = isOneModule ? [] : [settingsPiece(declarations, selected)];
  const { pieces, functions } = await gather(
    declarations,
    [...reach(), ...settings],
    isOneModule ? origins : [],
  );
  const clash = selected.find(
    ({ written, isAmended }) => isAmended && declarations.isUsedWhole(written.origin),
  );
  if (clash) {
    throw new CellflowError(
      `The module "${clash.definition.module.name}" is used whole, and part of ${clash.definition.functionName} is shadowed. Rename the node, or add --isolated to the module.`,
    );
  }

  const body = [...pieces].filter((piece) => !settings.includes(piece));
  const define = (moduleName: string, members: Code): Piece => ({
    position: 0,
    kind: "effect",
    declares: [],
    code: [
      "export default ",
      declarations.linker.fromLibrary("defineModule"),
      `(${JSON.stringify(moduleName)}, `,
      ...members,
      `, { format: ${FORMAT} });`,
    ],
  });
  const listing = (some: readonly Selected[]): Code => [
    "{ ",
    ...joined(some.map(({ written }) => [{ ...eager(written.name), key: written.key }])),
    " }",
  ];
  const notes = declarations.notes;
  if (file !== undefined) {
    const summary = `The ${name} ${isOneModule ? "module" : "dataflow"}.`;
    const all = [...inOrder(body), ...settings, define(name, listing(selected))];
    return {
      files: [{ name: file, summary, pieces: all, remarks: origins.map(looseComments).join("") }],
      functions,
      notes,
    };
  }

  const homeOf = (piece: Piece) =>
    (piece.home ?? piece.origin)?.module ? (piece.home ?? piece.origin) : undefined;
  const taken = new Set(["index"]);
  const members: Name[] = [];
  const homes = [...new Set(body.map(homeOf))].sort((a, b) => (a?.rank ?? Infinity) - (b?.rank ?? Infinity));
  const files = homes.map((home): FilePlan => {
    const title = home?.module!.name ?? "shared";
    let stem = title;
    // Some file systems do not tell upper case from lower.
    for (let count = 2; taken.has(stem.toLowerCase()); count++) stem = `${title}_${count}`;
    taken.add(stem.toLowerCase());
    const own = selected.filter(({ written }) => written.origin === home);
    const ordered = inOrder(body.filter((piece) => homeOf(piece) === home));
    if (own.length > 0)
      members.push({
        preferred: identifierFor(stem),
        from: { specifier: `./${stem}.js`, imported: "default" },
        pieces: () => [],
      });
    return {
      name: `${stem}.ts`,
      summary: home ? `The ${title} module.` : "What the modules and settings share.",
      remarks: home && looseComments(home),
      pieces: own.length > 0 ? [...ordered, define(title, listing(own))] : ordered,
    };
  });
  refuseImportCycles(files);
  const index = [...settings, modulesPiece(members)];
  return {
    files: [...files, { name: "index.ts", summary: `The ${name} dataflow.`, pieces: index }],
    functions,
    notes,
  };
}

function modulesPiece(members: readonly Name[]): Piece {
  const name: Name = { preferred: "modules", isPublic: true, pieces: () => [] };
  return {
    position: 0,
    kind: "variable",
    declares: [name],
    isExported: true,
    lead: "/** In the order in which their mutations apply. */\n",
    code: ["const ", { name }, " = [", ...joined(members.map((each) => [eager(each)])), "] as const;"],
  };
}

function exportedModules({ flow }: FlowView): string[] {
  const live = flow.state.modules.filter(isInFlow);
  if (live.length === 0)
    throw new CellflowError(
      "There is nothing to export: the flow has no module. Start a cell with %%cell_to_module.",
    );
  for (const { name, builder } of live) {
    const foreign = builder?.modules.find(
      (module) => !live.some(({ evaluated }) => evaluated.module === module),
    );
    if (!foreign) continue;
    throw new CellflowError(
      `The module "${foreign.name}" comes from the builder of "${name}", and is in no cell to export. Bring it in with %module_to_cell, or write each module with -w.`,
    );
  }
  return live.map(({ name }) => name);
}

/** Those above a cell's imports and below its last statement. */
function looseComments(origin: Origin): string {
  const { statements, endOfFileToken } = origin.file;
  const comments = [...statements.filter(ts.isImportDeclaration), endOfFileToken].map((node) =>
    origin.commentsAbove(node).trim(),
  );
  return comments.map((text) => text && `${text}\n`).join("");
}

/** Files that import each other load in an order that depends on which is imported first. */
function refuseImportCycles(files: readonly FilePlan[]): void {
  const homes = new Map(
    files.flatMap((file) =>
      file.pieces.flatMap(({ declares }) => declares.map((name) => [name, file] as const)),
    ),
  );
  const importsOf = (file: FilePlan, pieces = file.pieces) =>
    pieces.flatMap(({ code }) =>
      mentionsIn(code).flatMap(({ name, isType }) =>
        isType || homes.get(name) === file ? [] : (homes.get(name) ?? []),
      ),
    );
  for (const file of files) {
    const reached = new Set(
      importsOf(
        file,
        file.pieces.filter(({ kind }) => kind !== "function"),
      ),
    );
    const [first] = reached;
    for (const other of reached) for (const next of importsOf(other)) reached.add(next);
    if (reached.has(file))
      throw new CellflowError(
        `${file.name} and ${first!.name} would need each other while they load. Export to one file instead, as in %export flow.ts.`,
      );
  }
}
