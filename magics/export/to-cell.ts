// A file as one module cell that gives the same values. Front ends take only one new cell at a time.
import { basename, dirname, extname } from "node:path";
import ts from "typescript";
import { getOrInsert } from "../../src/base/collections.js";
import { CellflowError } from "../../src/base/errors.js";
import { definedFunctions, descendants, modifiersOf } from "../../src/compiler/declarations.js";
import { readSource } from "../../src/compiler/files.js";
import { parse, refusingDeepNesting } from "../../src/compiler/parse.js";
import * as modifiers from "../../src/modifiers/index.js";
import { requireKnownFormat } from "../../src/modules/define.js";
import { findModule } from "../flow/state.js";
import type { Evaluator } from "../scope/evaluator.js";
import type { FlowView } from "../session/view.js";
import { argumentsOf, subjectOf } from "./functions.js";
import { importsOf, localsIn, Origin } from "./origin.js";
import { specifierFor } from "./paths.js";
import { isNeedless, renamed, withFunctionsBare, withImportsFrom } from "./rewrites.js";
import { isOfFolder, withoutStamp } from "./stamp.js";

const FLAGS = new Map([
  ["config", "-c"],
  ["inputs", "-i"],
  ["overrides", "-o"],
]);
const broughtIn = new WeakMap<Evaluator, Map<string, string>>();

/** All that the file holds now has been in a cell, so writing that cell back loses nothing. */
export function wasBroughtIn(view: FlowView, path: string, module: string): boolean {
  try {
    if (broughtIn.get(view.evaluator)?.get(path) === readSource(path)) return true;
    const [cell] = findModule(view.flow.state, module)!.cells;
    return cell!.source.trim() === convert(view, path).replace(/^.*\n/, "").trim();
  } catch {
    return false;
  }
}

export function cellFromFile(view: FlowView, path: string): string {
  const cell = refusingDeepNesting(path, () => convert(view, path));
  getOrInsert(broughtIn, view.evaluator, () => new Map()).set(path, readSource(path));
  return cell;
}

function convert(view: FlowView, path: string): string {
  const source = withoutStamp(readSource(path));
  if (extname(path) === ".json" || extname(path) === ".ipynb" || source.includes("\0"))
    throw new CellflowError(`${basename(path)} is not a module. Give a .ts or .js file.`);
  parse(source.replace(/^#!.*/, ""), path);
  const origin = new Origin(
    withFunctionsBare(source.replace(/^\/\*\* The \S+ (module|dataflow)\. \*\/\s*/, "")),
    path,
  );
  const { statements } = origin.file;
  const definition = statements.find(
    (each) => ts.isExportAssignment(each) && /^defineModule\s*\(/.test(each.expression.getText()),
  ) as ts.ExportAssignment | undefined;
  const [title, members, options] =
    (definition?.expression as ts.CallExpression | undefined)?.arguments ?? [];
  const isIndex = !definition && origin.declarations.has("modules") && isOfFolder(readSource(path));
  if (isIndex || (members && !ts.isObjectLiteralExpression(members)))
    throw new CellflowError(`${basename(path)} only joins other modules. Bring in their files one by one.`);
  requireKnownFormat(Number(/format"?:\s*(\d+)/.exec(options?.getText() ?? "")?.[1] ?? 1), basename(path));

  const dropped = new Set<ts.Node>(definition ? [definition] : []);
  const flags = options ? settingFlags(origin, specifierFor(path, view.evaluator.directory), dropped) : [];
  const heads = new Map<ts.Statement, string>();
  const names = members ? namesInCell(origin, members, heads) : new Map<string, string>();
  const text = (node: ts.Node) => renamed(origin, node, names);

  for (const statement of statements) {
    const subject = subjectOf(statement) ?? "";
    const owner = origin.declarations.get(subject)?.findLast((each) => definedFunctions(each).length === 1);
    if (!owner) continue;
    const given = argumentsOf(statement);
    if (subjectOf(statement, /^declareParameters$/)) {
      const stated = given[1]?.getText().slice(1, -1).replace(/^_/, "");
      if (stated === undefined || stated === (names.get(subject) ?? subject).replace(/^_/, ""))
        dropped.add(statement);
      continue;
    }
    // After an `@`, a modifier's name always means the modifier.
    const isMisread = origin
      .usesIn(statement)
      .some(
        ({ node }) =>
          Object.hasOwn(modifiers, node.text) && origin.imports.get(node.text)?.specifier !== "cellflow",
      );
    if (
      isMisread ||
      !given.every(ts.isCallExpression) ||
      statements.filter((each) => subjectOf(each, /^decorate$/) === subject).length > 1
    )
      continue;
    dropped.add(statement);
    heads.set(
      owner,
      (heads.get(owner) ?? "") +
        origin.commentsAbove(statement) +
        given.map((each) => `@${text(each).replace(/\n {2}/g, "\n")}\n`).join(""),
    );
  }

  const { variables, provided } = view.evaluator.scope;
  const body = inListedOrder(origin, members).flatMap((statement) => {
    if (dropped.has(statement)) return [];
    const gap = /^[ \t]*(\/\/.*)?\n[ \t]*\n/.test(statement.getFullText()) ? "\n" : "";
    let code = text(statement);
    if (ts.isImportDeclaration(statement)) {
      const isAtHand = importsOf(statement).every(([local, { specifier, imported }]) => {
        if (specifier === "nodejs-polars") return local === "pl" && !variables.has(local);
        const isGone =
          ["defineModule", "declareParameters"].includes(imported) &&
          statements.every(
            (each) =>
              (dropped.has(each) && !subjectOf(each, /^decorate$/)) ||
              origin.usesIn(each).every(({ node }) => node.text !== local || isNeedless(node.parent)),
          );
        return (
          specifier === "cellflow" &&
          local === imported &&
          (isGone || (provided.has(local) && !variables.has(local)))
        );
      });
      if (isAtHand && statement.importClause) code = "";
    } else if (
      definition &&
      definedFunctions(statement).length > 0 &&
      modifiersOf(statement)[0]?.kind === ts.SyntaxKind.ExportKeyword
    )
      code = code.replace(/^export\s+/, "");
    const written =
      origin.commentsAbove(statement) + (heads.get(statement) ?? "") + code + origin.commentAfter(statement);
    return written.trim() === "" ? [] : [gap + written.trimEnd()];
  });
  const stem = title && ts.isStringLiteralLike(title) ? title.text : basename(path, extname(path));
  const cell = [...body, origin.commentsAbove(origin.file.endOfFileToken)].join("\n").trim();
  return `${["%%cell_to_module", stem.replace(/[^\p{ID_Continue}$-]|^-/gu, "_"), ...flags].join(" ")}\n${withImportsFrom(cell, dirname(path), view.evaluator.directory)}`;
}

/** In a cell every function is a node unless it starts with an underscore, and its name is its node's. */
function namesInCell(
  origin: Origin,
  members: ts.ObjectLiteralExpression,
  heads: Map<ts.Statement, string>,
): Map<string, string> {
  const keys = new Map(
    members.properties.map((each) => [localOf(each), each.name && "text" in each.name ? each.name.text : ""]),
  );
  const used = new Set(
    descendants(origin.file)
      .filter(ts.isIdentifier)
      .map(({ text }) => text),
  );
  const names = new Map<string, string>();
  const functions = origin.file.statements.flatMap((statement) =>
    definedFunctions(statement).map(({ name }) => [name.text, statement] as const),
  );
  const foreign = [...keys.keys()].find((local) => !functions.some(([name]) => name === local));
  if (foreign !== undefined)
    throw new CellflowError(
      `${basename(origin.file.fileName)} lists ${foreign}, which is not one of its own functions, so no cell can stand for it. Use a builder: -b.`,
    );
  for (const [local, statement] of functions) {
    const key = keys.get(local);
    let name = key ?? local;
    if (key === undefined && !local.startsWith("_")) for (name = `_${local}`; used.has(name);) name += "_";
    const isTaken = () =>
      origin.declarations.has(name) ||
      origin.imports.has(name) ||
      origin.file.statements.some((each) =>
        origin
          .usesIn(each)
          .some(({ node }) => node.text === name || (node.text === local && localsIn(each).has(name))),
      );
    if (key !== undefined && key !== local && isTaken()) {
      name = `${key}__file`;
      heads.set(statement, "@config(() => true)\n");
    }
    if (name !== local) names.set(local, name);
  }
  return names;
}

const localOf = (member: ts.ObjectLiteralElementLike): string =>
  (ts.isPropertyAssignment(member) ? member.initializer : member).getText();

/** Mutations apply in the order of the list, and in a cell in the order of the source. */
function inListedOrder(
  { file, declarations }: Origin,
  members: ts.ObjectLiteralExpression | undefined,
): readonly ts.Statement[] {
  const isMutator = (local: string) =>
    file.statements.some((each) => subjectOf(each) === local && /\bmutate\(/.test(each.getText()));
  const listed = (members?.properties.map(localOf) ?? [])
    .filter(isMutator)
    .map((local) => declarations.get(local)!.at(-1)!);
  const queue = [...listed];
  return file.statements.map((statement) => (listed.includes(statement) ? queue.shift()! : statement));
}

/** An export's settings as flags. A flag cannot see the cell's own names, so values that need those stay in the file. */
function settingFlags(origin: Origin, specifier: string, dropped: Set<ts.Node>): string[] {
  const statement = origin.file.statements.findLast(ts.isVariableStatement);
  const { name, initializer } = statement?.declarationList.declarations[0] ?? {};
  if (
    !/^settings(_\d+)?$/.test(name?.getText() ?? "") ||
    !initializer ||
    !ts.isObjectLiteralExpression(initializer)
  )
    return [];
  dropped.add(statement!);
  return initializer.properties
    .filter(ts.isPropertyAssignment)
    .flatMap(({ name: kind, initializer: values }) => {
      const flag = FLAGS.get(kind.getText());
      if (!flag || /^\{\s*\}$/.test(values.getText())) return [];
      const isOwn = origin
        .usesIn(values)
        .some(
          ({ node }) =>
            origin.declarations.has(node.text) || (origin.imports.has(node.text) && node.text !== "pl"),
        );
      const fits = !isOwn && !/[`/]/.test(values.getText().replace(/"([^"\\]|\\.)*"/g, ""));
      // "./flow.js" would name the module once the cell has registered it, and "././flow.js" is still the file.
      const fromFile = `{ ...(await import(${JSON.stringify(specifier.replace(/^\.\//, "././"))})).${name!.getText()}.${kind.getText()} }`;
      return [flag, fits ? values.getText().replace(/\s*\n\s*/g, " ") : fromFile];
    });
}
