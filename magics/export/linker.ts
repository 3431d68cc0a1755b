// Turns cells' syntax into code in which every top-level name is tied to what it means in the notebook.
import { relative, sep } from "node:path";
import ts from "typescript";
import { getOrInsert } from "../../src/base/collections.js";
import { CellflowError } from "../../src/base/errors.js";
import { definedFunctions, descendants, isTypeOnly, modifiersOf } from "../../src/compiler/declarations.js";
import { isBuiltIn } from "../../src/compiler/globals.js";
import { isMutationTarget } from "../../src/compiler/modifier-syntax.js";
import { locationAt } from "../../src/compiler/parse.js";
import * as library from "../../src/index.js";
import * as modifiers from "../../src/modifiers/index.js";
import { parameterAdvice } from "../scope/notebook-scope.js";
import type { FlowView } from "../session/view.js";
import { eager, type Code, type Mention, type Name } from "./code.js";
import {
  declaringIdentifiers,
  localsIn,
  shorthandKey,
  type ImportedName,
  type Origin,
  type Use,
} from "./origin.js";
import { isSpecifier, rebased } from "./paths.js";
import type { PlainVariables } from "./variables.js";

export interface Replacement {
  readonly start: number;
  readonly end: number;
  readonly code: Code;
}

export const replacing = (node: ts.Node, ...code: Code): Replacement => ({
  start: node.getStart(),
  end: node.end,
  code,
});

export const refusal = (node: ts.Node, reason: string): CellflowError =>
  new CellflowError(`The flow cannot be exported: ${reason}`, {
    location: locationAt(node.getSourceFile(), node.getStart()),
  });

/** Looks up the top-level names of the notebook. */
export interface NameTable {
  readonly plain: PlainVariables;
  moduleNamed(name: string): Origin | undefined;
  moduleImportedAs(specifier: string): Origin | undefined;
  nameIn(origin: Origin, text: string): Name;
  declaredAt(origin: Origin, identifier: ts.Identifier): Name;
  plainName(text: string, origin: Origin | undefined): Name;
  exportOf(origin: Origin, exported: string): Name | undefined;
  namespaceOf(origin: Origin): Name;
  require(): Name;
}

export class Linker {
  /** Functions that are handed on as values, so that cellflow may come to call them by parameter name. */
  readonly handedOn = new Set<Name>();
  readonly #outside = new Map<string, Name>();

  constructor(
    private readonly view: FlowView,
    private readonly declarations: NameTable,
    /** Where the export goes. */
    private readonly directory: string,
  ) {}

  imported(specifier: string, imported: string, preferred = imported): Name {
    // The project may have another copy of polars, which lacks the corrections.
    if (specifier === "nodejs-polars" && (imported === "default" || imported === "pl"))
      return this.imported("cellflow", "pl", preferred);
    return getOrInsert(this.#outside, `${specifier}#${imported}`, () => ({
      preferred,
      from: { specifier, imported },
      pieces: () => [],
    }));
  }

  fromLibrary(name: keyof typeof library): Mention {
    return eager(this.imported("cellflow", name));
  }

  polars(): Mention {
    return this.fromLibrary("pl");
  }

  /** The node's text, from `start`. Whatever lies within a replacement is left out. */
  code(
    origin: Origin,
    node: ts.Node,
    replacements: readonly Replacement[] = [],
    start = node.getStart(),
  ): Code {
    const statement = origin.file.statements[origin.positionOf(node)]!;
    const lazily = (at: ts.Node, make: () => Replacement) => ({ start: at.getStart(), end: at.end, make });
    const edits = [
      ...replacements.map((replacement) => ({ ...replacement, make: () => replacement })),
      ...origin
        .usesIn(node)
        .map((use) => lazily(use.node, () => this.link(origin, use, localsIn(statement)))),
      ...declaringIdentifiers(statement).map((own) =>
        lazily(own, () =>
          replacing(own, { name: this.declarations.declaredAt(origin, own), key: shorthandKey(own) }),
        ),
      ),
      ...descendants(node)
        .flatMap((inner) => this.moved(inner))
        .map((each) => ({ ...each, make: () => each })),
    ].sort((a, b) => a.start - b.start || +(a.end > a.start) - +(b.end > b.start) || b.end - a.end);
    const code: Code[number][] = [];
    let done = start;
    for (const edit of edits) {
      if (edit.start < done || edit.end > node.end) continue;
      const { end, code: written } = edit.make();
      code.push(origin.file.text.slice(done, edit.start), ...written);
      done = end;
    }
    return [...code, origin.file.text.slice(done, node.end)];
  }

  /** A statement without `export` and without the modifiers of a function. */
  bare(origin: Origin, statement: ts.Statement, replacements: readonly Replacement[] = []): Code {
    const dropped = modifiersOf(statement).filter((each) =>
      ts.isDecorator(each)
        ? !ts.isClassDeclaration(statement)
        : [ts.SyntaxKind.ExportKeyword, ts.SyntaxKind.DefaultKeyword].includes(each.kind),
    );
    const last = dropped.at(-1);
    const start = last
      ? (statement
          .getChildren()
          .flatMap(flat)
          .find(({ pos }) => pos >= last.end)
          ?.getStart() ?? last.end)
      : undefined;
    return this.code(origin, statement, replacements, start);
  }

  specifier(written: string): string {
    return rebased(written, this.view.evaluator.directory, this.directory);
  }

  /** What depends on where the code's file is. */
  private moved(node: ts.Node): Replacement[] {
    if (ts.isStringLiteralLike(node)) {
      if (!isSpecifier(node)) return [];
      if (this.declarations.moduleImportedAs(node.text))
        throw refusal(node, `"${node.text}" is a module of the notebook. Import it at the top of the cell.`);
      return [replacing(node, JSON.stringify(this.specifier(node.text)))];
    }
    const way =
      !ts.isPropertyAccessExpression(node) || node.expression.getText() !== "import.meta"
        ? ""
        : relative(this.directory, this.view.evaluator.directory).replaceAll(sep, "/");
    if (way === "") return [];
    const url = `new URL(${JSON.stringify(`${encodeURI(way)}/`)}, import.meta.url)`;
    if (node.getText().endsWith(".url")) return [replacing(node, `${url}.href`)];
    if (!node.getText().endsWith(".dirname")) return [];
    return [
      replacing(
        node,
        eager(this.imported("node:path", "resolve", "resolvePath")),
        `(import.meta.dirname, ${JSON.stringify(way)})`,
      ),
    ];
  }

  private link(origin: Origin, use: Use, locals: ReadonlySet<string>): Replacement {
    const { node, isType, inFunction, inModifier } = use;
    if (this.namesTarget(origin, use)) return replacing(node, JSON.stringify(node.text));
    const meant =
      inModifier && Object.hasOwn(modifiers, node.text)
        ? this.imported("cellflow", node.text)
        : this.resolve(origin, use);
    let written: ts.Node = node;
    let name: Name;
    if ("file" in meant) {
      const { parent } = node;
      const member = ts.isPropertyAccessExpression(parent)
        ? parent.name
        : ts.isQualifiedName(parent)
          ? parent.right
          : undefined;
      const found = member && this.declarations.exportOf(meant, member.text);
      if (found) written = parent;
      name = found ?? this.declarations.namespaceOf(meant);
    } else name = meant;
    const isCalled = ts.isCallExpression(written.parent) && written.parent.expression === written;
    if (!isType && !isCalled && (!inFunction || inModifier || isStep(written))) this.handedOn.add(name);
    return replacing(written, {
      name,
      isType,
      isEager: !inFunction,
      locals,
      written: written.getText(),
      key: shorthandKey(node),
    });
  }

  /** In `mutate(spend)` a bare name is a node's name, unless it is imported or holds a value. */
  namesTarget(origin: Origin, { node, inModifier }: Use): boolean {
    const own = origin.declarations.get(node.text);
    if (origin.imports.has(node.text) || own?.every((each) => definedFunctions(each).length === 0))
      return false;
    const reference = { node, inModifier, unit: undefined, statement: 0 };
    return isMutationTarget(reference, (callee) => inModifier || !origin.declarations.has(callee.text));
  }

  /** A name, or a whole module of the notebook. */
  private resolve(origin: Origin, { node, isType }: Use): Name | Origin {
    const { text } = node;
    const { declarations } = this;
    const { scope } = this.view.evaluator;
    const isValue = !isType || !!ts.findAncestor(node, ts.isTypeQueryNode);
    if (origin.module) {
      const own = origin.declarations.get(text);
      if (own?.some((each) => !isValue || !isTypeOnly(each) || !scope.variables.has(text)))
        return declarations.nameIn(origin, text);
      if (origin.imports.has(text)) return this.through(origin.imports.get(text)!, text, node);
    }
    const plain = declarations.plain.originOf(text, !isValue);
    if (plain?.imports.has(text)) return this.through(plain.imports.get(text)!, text, node);
    if (plain || (isValue && scope.variables.has(text))) return declarations.plainName(text, plain);
    if (text === "pl") return this.polars().name;
    if (text === "require" && isValue) return declarations.require();
    if (scope.provided.has(text) && Object.hasOwn(library, text)) return this.imported("cellflow", text);
    if (isValue && scope.provided.has(text))
      throw refusal(node, `${text} exists only in a notebook. Move its use to a plain cell.`);
    const module = declarations.moduleNamed(text);
    if (module && !isBuiltIn(text) && (!isType || ts.isQualifiedName(node.parent) || isValue)) return module;
    if (isType || isBuiltIn(text) || ts.isTypeOfExpression(node.parent))
      return getOrInsert(this.#outside, text, () => ({ preferred: text, isGlobal: true, pieces: () => [] }));
    if (scope.meansNode(text)) throw refusal(node, parameterAdvice(text));
    throw refusal(
      node,
      text in globalThis
        ? `${text} was put on globalThis. Declare it with const.`
        : `${text} is not defined.`,
    );
  }

  through({ specifier, imported }: ImportedName, local: string, use: ts.Node): Name | Origin {
    const module = this.declarations.moduleImportedAs(specifier);
    if (specifier === "tslab")
      throw refusal(use, "tslab exists only in a notebook. Move its use to a plain cell.");
    if (!module) return this.imported(this.specifier(specifier), imported, local);
    const found = imported === "*" ? module : this.declarations.exportOf(module, imported);
    if (found) return found;
    throw refusal(use, `"${specifier}" has no export "${imported}".`);
  }
}

const flat = (node: ts.Node): readonly ts.Node[] =>
  node.kind === ts.SyntaxKind.SyntaxList ? node.getChildren() : [node];

/** It is the function of a `step(...)` or a `does(...)`. */
export function isStep(node: ts.Node): boolean {
  const { parent } = node;
  return (
    ts.isCallExpression(parent) &&
    parent.arguments[0] === node &&
    /^(step|does)$/.test(parent.expression.getText())
  );
}
