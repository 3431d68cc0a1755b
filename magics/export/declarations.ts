// Every top-level name of a notebook, with the statements that declare it. Code is made only when it is asked for,
// so what nothing reaches cannot stop an export.
import ts from "typescript";
import { getOrInsert } from "../../src/base/collections.js";
import { CellflowError } from "../../src/base/errors.js";
import { definedFunctions, hasModifier, isTypeOnly } from "../../src/compiler/declarations.js";
import { moduleNameIn } from "../../src/compiler/files.js";
import { sourceOf } from "../flow/evaluated-module.js";
import type { FlowView } from "../session/view.js";
import { eager, joined, type Code, type Name, type Piece } from "./code.js";
import { Functions } from "./functions.js";
import { Linker } from "./linker.js";
import { literalOf, NoLiteral } from "./literal.js";
import { declaringIdentifiers, Origin } from "./origin.js";
import { keywordOf, PlainVariables, statementOf, type Standing } from "./variables.js";

const MODULE_RANK = 1e9;

export class Declarations {
  readonly linker: Linker;
  readonly plain: PlainVariables;
  readonly functions: Functions;
  readonly notes: string[] = [];
  /** Plain variables that were reached, and whose declarations are still to be checked by `settle`. */
  readonly #unsettled = new Map<string, Name>();
  readonly #standings = new Map<Name, Standing>();
  readonly #names = new Map<Origin | undefined, Map<string, Name>>();
  readonly #pieces = new Map<ts.Node | Name, Piece>();
  readonly #modules = new Map<string, Origin>();

  constructor(
    readonly view: FlowView,
    directory: string,
  ) {
    this.linker = new Linker(view, this, directory);
    this.plain = new PlainVariables(view);
    this.functions = new Functions(this, this.linker);
  }

  moduleNamed(name: string): Origin | undefined {
    const { modules } = this.view.flow.state;
    const index = modules.findIndex((module) => module.name === name && module.isEnabled);
    const module = modules[index];
    if (module && !this.#modules.has(name)) {
      const source = module.cells.length === 1 ? module.cells[0]!.source : sourceOf(module.cells);
      this.#modules.set(
        name,
        new Origin(source, module.evaluated.instance.program.label, MODULE_RANK + index, module),
      );
    }
    return this.#modules.get(name);
  }

  moduleImportedAs(specifier: string): Origin | undefined {
    return this.moduleNamed(moduleNameIn(specifier) ?? "");
  }

  private named(origin: Origin | undefined, key: string, make: (self: () => Name) => Name): Name {
    const names = getOrInsert(this.#names, origin, () => new Map());
    return getOrInsert(names, key, () => make(() => names.get(key)!));
  }

  /** What `text` means at the top level of `origin`. `hidden` is a function that a later one of its name hides. */
  nameIn(origin: Origin, text: string, hidden?: ts.Statement): Name {
    return this.named(origin, hidden ? `${text} ${hidden.pos}` : text, (self) => {
      const all = origin.declarations.get(text) ?? [];
      const last = all.findLast((each) => definedFunctions(each).length > 0);
      const statements = hidden ? [hidden] : all.filter((each) => each === last || !isFunctionWithBody(each));
      const isFunction = statements.some((each) =>
        definedFunctions(each).some(({ name }) => name.text === text),
      );
      // In a file too, a function is a node unless its name starts with an underscore.
      const preferred = isFunction && !text.startsWith("_") ? `_${text}` : text;
      return {
        preferred,
        pieces: () => statements.flatMap((each) => this.piecesOf(origin, each, self(), text)),
      };
    });
  }

  declaredAt(origin: Origin, identifier: ts.Identifier): Name {
    const { text, parent } = identifier;
    const isHidden =
      isFunctionWithBody(parent) && origin.declarations.get(text)!.findLast(isFunctionWithBody) !== parent;
    return this.nameIn(origin, text, isHidden ? parent : undefined);
  }

  /** `origin` is absent if the cell that declared it failed. */
  plainName(text: string, origin: Origin | undefined): Name {
    const name = origin
      ? this.nameIn(origin, text)
      : this.named(undefined, text, (self) => ({
          preferred: text,
          pieces: () => (this.#standings.has(self()) ? [this.present(self(), text)] : []),
        }));
    const isVariable = this.view.evaluator.scope.variables.has(text) && this.plain.originOf(text) === origin;
    if (isVariable && !this.#standings.has(name)) this.#unsettled.set(text, name);
    return name;
  }

  /** Says whether there was anything to check, in which case there is more code to reach. */
  async settle(): Promise<boolean> {
    const batch = [...this.#unsettled];
    this.#unsettled.clear();
    for (const [text, name] of batch) {
      const standing = await this.plain.standingOf(text);
      this.#standings.set(name, standing);
      if (standing.doubt) this.notes.push(`${text} is exported as it was declared, but ${standing.doubt}.`);
    }
    return batch.length > 0;
  }

  exportOf(origin: Origin, exported: string): Name | undefined {
    const { exports } = origin.module!.evaluated.instance.program;
    const local = exports.find((each) => each.exported === exported)?.local ?? exported;
    if (origin.declarations.has(local)) return this.nameIn(origin, local);
    const passed =
      origin.imports.has(local) && this.linker.through(origin.imports.get(local)!, local, origin.file);
    return passed ? ("file" in passed ? this.namespaceOf(passed) : passed) : undefined;
  }

  /** The object that stands for a module where it is used whole, as in `subdag(prices)`. */
  namespaceOf(origin: Origin): Name {
    const { name, evaluated } = origin.module!;
    return this.named(origin, "*", (self) => ({
      preferred: identifierFor(name),
      pieces: () => [
        getOrInsert(this.#pieces, self(), () => {
          const members = Object.keys(evaluated.namespace).flatMap((key) => {
            const member = this.exportOf(origin, key);
            if (member) this.linker.handedOn.add(member);
            return member ? [[{ ...eager(member), key }]] : [];
          });
          const code = ["const ", { name: self() }, " = { ", ...joined(members), " };"];
          return {
            origin,
            position: origin.file.statements.length,
            kind: "variable",
            declares: [self()],
            code,
          };
        }),
      ],
    }));
  }

  isUsedWhole(origin: Origin): boolean {
    return !!this.#names.get(origin)?.has("*");
  }

  require(): Name {
    return this.named(undefined, " require", (self) => ({
      preferred: "require",
      pieces: () => [
        getOrInsert(this.#pieces, self(), () => {
          const code = [
            "const ",
            { name: self() },
            " = ",
            eager(this.linker.imported("node:module", "createRequire")),
            "(import.meta.url);",
          ];
          return { position: 0, kind: "variable", declares: [self()], code };
        }),
      ],
    }));
  }

  private piecesOf(origin: Origin, statement: ts.Statement, name: Name, text: string): Piece[] {
    if (origin.module || isTypeOnly(statement)) return [this.pieceOf(origin, statement)];
    const standing = this.#standings.get(name);
    if (!standing) return [];
    if (standing.change) return [this.present(name, text)];
    const { node } = this.plain.declarationOf(text)!;
    if (statementOf(node) !== statement) return [];
    const isOneOfSeveral =
      ts.isVariableDeclaration(node) && (node.parent as ts.VariableDeclarationList).declarations.length > 1;
    return [this.pieceOf(origin, isOneOfSeveral ? node : statement)];
  }

  pieceOf(origin: Origin, node: ts.Node): Piece {
    return getOrInsert(this.#pieces, node, () => {
      const statement = statementOf(node);
      const declares = declaringIdentifiers(node).map((each) => this.declaredAt(origin, each));
      const code: Code = ts.isVariableDeclaration(node)
        ? [`${keywordOf(node)} `, ...this.linker.code(origin, node)]
        : this.linker.bare(origin, statement, this.functions.replacementsIn(origin, statement));
      const kind = isTypeOnly(statement)
        ? "type"
        : definedFunctions(statement).length > 0
          ? "function"
          : declares.length > 0
            ? "variable"
            : "effect";
      return {
        origin,
        position: origin.positionOf(node) + (node.pos - statement.pos) / (statement.end - statement.pos),
        kind,
        declares,
        lead: this.functions.commentsOf(origin, statement),
        code: [
          ...code,
          ts.isFunctionDeclaration(statement) || node.getText().endsWith(";") ? "" : ";",
          origin.commentAfter(statement),
        ],
        isExported: !!origin.module && hasModifier(statement, ts.SyntaxKind.ExportKeyword),
      };
    });
  }

  /** A plain variable, declared with the value that it has now. */
  private present(name: Name, text: string): Piece {
    return getOrInsert(this.#pieces, name, () => {
      const { change } = this.#standings.get(name)!;
      const { origin, node } = this.plain.declarationOf(text) ?? {};
      const declaration = node && ts.isVariableDeclaration(node) ? node : undefined;
      const type =
        declaration?.type && ts.isIdentifier(declaration.name)
          ? [": ", ...this.linker.code(origin!, declaration.type)]
          : [];
      let value: Code;
      try {
        value = literalOf(this.plain.valueOf(text), { pl: () => this.linker.polars() });
      } catch (error) {
        if (!(error instanceof NoLiteral)) throw error;
        throw new CellflowError(
          `The variable ${text} cannot be exported: ${change}, and ${error.message}, which cannot be written out. Declare it anew in one statement, or make it a node.`,
        );
      }
      this.notes.push(`${text} is exported with its present value, since ${change}.`);
      return {
        origin,
        position: node ? origin!.positionOf(node) : 0,
        kind: "variable",
        declares: [name],
        lead: node && origin!.commentsAbove(statementOf(node)),
        code: [`${declaration ? keywordOf(declaration) : "let"} `, { name }, ...type, " = ", ...value, ";"],
      };
    });
  }
}

const isFunctionWithBody = (node: ts.Node): node is ts.FunctionDeclaration =>
  ts.isFunctionDeclaration(node) && !!node.body;

const RESERVED =
  /^(\d|(await|case|class|const|default|delete|do|enum|export|for|function|if|import|in|let|new|null|package|public|return|static|switch|this|try|var|void|while|with)$)/;

export function identifierFor(text: string): string {
  const word = text.replace(/[^\p{ID_Continue}$]/gu, "_");
  return RESERVED.test(word) ? `_${word}` : word;
}
