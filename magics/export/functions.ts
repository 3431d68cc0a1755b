// What goes with a function in a file: its modifiers as a call of `decorate`, and the names of its parameters.
import ts from "typescript";
import type { AnyFunction, Signature } from "../../src/modules/module.js";
import { signatureOf } from "../../src/modules/signature.js";
import {
  definedFunctions,
  descendants,
  modifiersOf,
  type FunctionSyntax,
} from "../../src/compiler/declarations.js";
import { signatureFromSyntax } from "../../src/compiler/source-signature.js";
import { eager, joined, type Code, type Name, type Piece } from "./code.js";
import { isStep, type Linker, type NameTable, type Replacement } from "./linker.js";
import { type Origin } from "./origin.js";

/** A top-level function of a cell. */
export interface Written {
  readonly origin: Origin;
  readonly statement: ts.Statement;
  readonly identifier: ts.Identifier;
  readonly syntax: FunctionSyntax;
  readonly name: Name;
  /** Known for the functions of modules. */
  readonly fn?: AnyFunction;
  /** Top first. What the export adds is code already. */
  modifiers: (ts.Expression | Code)[];
  /** Changes to its modifiers' text. */
  readonly edits: Replacement[];
  /** What its module lists it as, if it is a node or a mutator. */
  key?: string;
  isMutator?: boolean;
  /** The function whose step it has become. */
  beside?: Written;
}

export const isSyntax = (modifier: ts.Expression | Code): modifier is ts.Expression =>
  !Array.isArray(modifier);

/** The function that `decorate(f, …);` or `declareParameters(f, …);` is about. */
export function subjectOf(
  statement: ts.Statement,
  callee = /^(decorate|declareParameters)$/,
): string | undefined {
  const call = ts.isExpressionStatement(statement) ? statement.expression : undefined;
  if (!call || !ts.isCallExpression(call) || !callee.test(call.expression.getText())) return undefined;
  const [first] = call.arguments;
  return first && ts.isIdentifier(first) ? first.text : undefined;
}

export const argumentsOf = (statement: ts.Statement): ts.Expression[] =>
  ((statement as ts.ExpressionStatement).expression as ts.CallExpression).arguments.slice(1);

export class Functions {
  readonly #written = new Map<Origin, Written[]>();

  constructor(
    private readonly declarations: NameTable,
    private readonly linker: Linker,
  ) {}

  /** In source order, as the module lists them. */
  of(origin: Origin): Written[] {
    let all = this.#written.get(origin);
    if (all) return all;
    const live = origin.module?.evaluated.module.functions;
    let index = 0;
    all = origin.file.statements.flatMap((statement) =>
      definedFunctions(statement).map(({ name: identifier, syntax }): Written => {
        const own = modifiersOf(statement)
          .filter(ts.isDecorator)
          .map(({ expression }) => expression);
        const name = this.declarations.declaredAt(origin, identifier);
        return {
          origin,
          statement,
          identifier,
          syntax,
          name,
          fn: live?.[index++]?.fn,
          modifiers: own,
          edits: [],
        };
      }),
    );
    for (const statement of origin.file.statements.toReversed()) {
      const subject = subjectOf(statement, /^decorate$/);
      if (subject)
        all
          .findLast(({ identifier }) => identifier.text === subject)
          ?.modifiers.push(...argumentsOf(statement));
    }
    this.#written.set(origin, all);
    return all;
  }

  /** It belongs to a function, and is written along with that. */
  isAttached(origin: Origin, statement: ts.Statement): boolean {
    const subject = subjectOf(statement);
    return subject !== undefined && this.of(origin).some(({ identifier }) => identifier.text === subject);
  }

  /** With those that stand between its modifiers and it. */
  commentsOf(origin: Origin, statement: ts.Statement): string {
    const { text } = origin.file;
    const decorators = ts.isClassDeclaration(statement) ? [] : modifiersOf(statement).filter(ts.isDecorator);
    const between = decorators.flatMap(({ end }) => [
      ...(ts.getTrailingCommentRanges(text, end) ?? []),
      ...(ts.getLeadingCommentRanges(text, end) ?? []),
    ]);
    return (
      origin.commentsAbove(statement) + between.map(({ pos, end }) => `${text.slice(pos, end)}\n`).join("")
    );
  }

  replacementsIn(origin: Origin, statement: ts.Statement): Replacement[] {
    // An empty body, as `does` wants it, cannot have a return type in TypeScript.
    const unfit = definedFunctions(statement).flatMap(({ syntax: { type, body, parameters } }) => {
      if (!type || !body || !ts.isBlock(body) || body.statements.length > 0) return [];
      return {
        start: origin.file.text.lastIndexOf(":", Math.max(parameters.end, type.pos)),
        end: type.end,
        code: [],
      };
    });
    return [...unfit, ...this.inlineSteps(origin, statement)];
  }

  /** Steps that are written in place, or imported, have no statement for their parameters' names to follow. */
  private inlineSteps(origin: Origin, root: ts.Node): Replacement[] {
    return descendants(root).flatMap((node) => {
      if (!isStep(node)) return [];
      let signature: Signature | undefined;
      if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) signature = signatureFromSyntax(node);
      else if (ts.isIdentifier(node)) {
        const home =
          origin.module && origin.declarations.has(node.text)
            ? undefined
            : origin.imports.has(node.text)
              ? origin
              : this.declarations.plain.originOf(node.text);
        const own = origin.module?.evaluated.instance.variables.get(node.text);
        const fn = home?.imports.has(node.text)
          ? own
            ? own.get()
            : this.declarations.plain.valueOf(node.text)
          : undefined;
        if (typeof fn === "function") signature = signatureOf(fn as AnyFunction);
      }
      const isPipedOnly =
        signature?.name === "" &&
        signature.parameters.length === 1 &&
        node.parent.getText().startsWith("step");
      if (!signature || signature.problem || isPipedOnly) return [];
      const [start, end] = [node.getStart(), node.end];
      return [
        { start, end: start, code: [this.linker.fromLibrary("declareParameters"), "("] },
        { start: end, end, code: [`, ${namesText(signature, signature.name || undefined)})`] },
      ];
    });
  }

  modifierCode({ origin, edits }: Written, modifier: ts.Expression | Code): Code {
    if (!isSyntax(modifier)) return modifier;
    return this.linker.code(origin, modifier, [...edits, ...this.inlineSteps(origin, modifier)]);
  }

  decoration(written: Written): Piece | undefined {
    const { origin, statement, name, modifiers } = written;
    if (modifiers.length === 0) return undefined;
    const list = joined([[eager(name)], ...modifiers.map((each) => this.modifierCode(written, each))]);
    const code = [this.linker.fromLibrary("decorate"), "(", ...list, ");"];
    return { origin, position: origin.positionOf(statement), kind: "decoration", declares: [], code };
  }

  /** The statement that keeps its names safe from build tools, if anything hangs on them. */
  statedNames({ name, fn, syntax, identifier, key, isMutator }: Written): Code {
    const signature = fn ? signatureOf(fn) : signatureFromSyntax(syntax);
    const isHandedOn = this.linker.handedOn.has(name);
    const own = signature.name || identifier.text;
    const needsName =
      key === undefined ? isHandedOn : (isMutator && key !== own) || (isHandedOn && key === own);
    const isSafe = signature.parameters.every(({ optional }) => signature.destructured && !optional);
    if (signature.problem || (!needsName && (key === undefined || isSafe))) return [];
    const call = this.linker.fromLibrary("declareParameters");
    return ["\n", call, "(", { name }, `, ${namesText(signature, needsName ? own : undefined)});`];
  }
}

function namesText({ parameters }: Signature, name: string | undefined): string {
  const names = parameters.map((each) =>
    each.rest ? `...${each.name}` : each.name + (each.optional ? "?" : ""),
  );
  return JSON.stringify(names) + (name === undefined ? "" : `, ${JSON.stringify(name)}`);
}
