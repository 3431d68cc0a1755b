// What plain cells declared. A declaration is exported as it was written only if running it again, apart from
// the notebook, gives the value that the variable has now.
import ts from "typescript";
import { getOrInsert } from "../../src/base/collections.js";
import { isTypeOnly, onlyDefines } from "../../src/compiler/declarations.js";
import { isWritten } from "../../src/compiler/tokens.js";
import { isLazyFrame } from "../../src/polars/kinds.js";
import { digest } from "../../src/values/digest.js";
import { isolate } from "../../src/values/isolate.js";
import { Evaluator } from "../scope/evaluator.js";
import type { FlowView } from "../session/view.js";
import { declaringIdentifiers, Origin } from "./origin.js";

/** Of the names at hand in cells, those that only make sense there. */
export const NOTEBOOK_ONLY = ["flow", "display", "prompt", "comm"];

export interface Declared {
  readonly origin: Origin;
  /** A statement, or one declaration of a `const a = 1, b = 2`. */
  readonly node: ts.Node;
}

/** `doubt`: why it may differ all the same. `change`: why its declaration does not give its value. */
export type Standing = { readonly doubt?: string; readonly change?: string };

const parsed = new WeakMap<object, Origin>();

export class PlainVariables {
  constructor(private readonly view: FlowView) {}

  /** The plain cells whose text holds `name`, oldest first. */
  private cellsWith(name: string): Origin[] {
    const { plainCells } = this.view.session;
    return plainCells.flatMap((cell, index) => {
      if (!cell.source.includes(name)) return [];
      return getOrInsert(parsed, cell, () => new Origin(cell.source, cell.label, index));
    });
  }

  /** The latest cell that declares or imports the name. */
  originOf(name: string, asType = false): Origin | undefined {
    const fits = (statement: ts.Statement) =>
      asType
        ? !ts.isVariableStatement(statement) && !ts.isFunctionDeclaration(statement)
        : !isTypeOnly(statement);
    return this.cellsWith(name).findLast(
      ({ imports, declarations }) => imports.has(name) || declarations.get(name)?.some(fits),
    );
  }

  declarationOf(name: string): Declared | undefined {
    const origin = this.originOf(name);
    const statement = origin?.declarations.get(name)?.findLast((each) => !isTypeOnly(each));
    if (!origin || !statement) return undefined;
    if (!ts.isVariableStatement(statement)) return { origin, node: statement };
    const node = statement.declarationList.declarations.findLast((each) => namesOf(each).includes(name))!;
    return { origin, node };
  }

  async standingOf(name: string): Promise<Standing> {
    const declared = this.declarationOf(name);
    if (!declared) return { change: "the cell that declared it did not finish" };
    if (!/Declaration$/.test(ts.SyntaxKind[declared.node.kind]))
      return { change: "a loop or a block declares it" };
    const value = this.valueOf(name);
    const needs = this.needsOf(declared);
    const { scope } = this.view.evaluator;
    const live = needs.find(
      (each) => scope.meansNode(each) || (NOTEBOOK_ONLY.includes(each) && !scope.variables.has(each)),
    );
    if (live) return { change: `it was made from ${scope.meansNode(live) ? "the node " : ""}${live}` };
    if (typeof value === "function" || !isData(value)) {
      const writer = this.laterUse(name, declared, true);
      if (writer) return { change: `${writer} changed it` };
    }
    if (isData(value) || onlyDefines(statementOf(declared.node))) {
      const isSame = await this.givesAgain(name, declared, needs);
      return isSame ? {} : { change: "its declaration no longer gives the value that it has" };
    }
    // Its inside cannot be compared, so all that is left is to read the cells.
    for (const need of needs) {
      const other = this.declarationOf(need);
      if (other && (isAfter(other, declared) || this.laterUse(need, declared, true)))
        return { change: `${need} has changed since it was made` };
    }
    const user = isLazyFrame(value) ? undefined : this.laterUse(name, declared, false);
    return user ? { doubt: `${user} used it, and whether that changed it cannot be seen` } : {};
  }

  valueOf(name: string): unknown {
    return this.view.evaluator.peek(name);
  }

  /** The names that running a declaration may use, through the functions and objects that it uses. */
  private needsOf({ origin, node }: Declared): string[] {
    const valuesIn = (from: Origin, code: ts.Node) => from.usesIn(code).filter(({ isType }) => !isType);
    const isLazy = onlyDefines(statementOf(node));
    const first = valuesIn(origin, node).filter((use) => !isLazy || (!use.inFunction && !use.inModifier));
    const needs = new Set(first.map((use) => use.node.text));
    for (const name of needs) {
      const inner = this.isCopied(name) ? undefined : this.declarationOf(name);
      if (inner) for (const use of valuesIn(inner.origin, inner.node)) needs.add(use.node.text);
    }
    return [...needs];
  }

  private isCopied(name: string): boolean {
    const value = this.valueOf(name);
    return isData(value) && digest(value)!.functions.length === 0;
  }

  private async givesAgain(name: string, declared: Declared, needs: readonly string[]): Promise<boolean> {
    const { evaluator, signal } = this.view;
    const apart = new Evaluator({ directory: evaluator.directory, loader: evaluator.loader });
    apart.scope.flow = { ...evaluator.scope.flow, definedAt: () => undefined };
    for (const [key, get] of evaluator.scope.provided) apart.provide(key, get);
    const earlier: Declared[] = [];
    // A pattern's names stand or fall together.
    const compared = namesOf(declared.node).filter(
      (each) => this.declarationOf(each)?.node === declared.node && isData(this.valueOf(each)),
    );
    for (const need of needs.filter((each) => evaluator.scope.variables.has(each))) {
      const other = this.declarationOf(need);
      if (other?.node === declared.node) {
        // `var n = n + 1` rests on a declaration that is gone.
        if (typeof this.valueOf(need) !== "function" && this.isCopied(need)) return false;
      } else if (other && !this.isCopied(need)) earlier.push(other);
      else {
        const copy = other ? isolate(this.valueOf(need)) : this.valueOf(need);
        apart.scope.declare(need, { get: () => copy, set: refuse, declaredAt: 0, readsLater: new Set() });
        if (other) compared.push(need);
      }
    }
    earlier.sort((a, b) => (isAfter(a, b) ? 1 : -1));
    const texts = new Set([...earlier, declared].map(({ node }) => runnable(node)));
    try {
      await apart.instantiate(await apart.compile("plain", [...texts].join(";\n"), "export")).run();
    } catch {
      signal?.throwIfAborted();
      return false;
    }
    const isCode = onlyDefines(statementOf(declared.node)) && !isData(this.valueOf(name));
    return isCode
      ? digest(this.valueOf(name))?.functions.length === digest(apart.peek(name))?.functions.length
      : compared.every((each) => digest(apart.peek(each))?.hash === digest(this.valueOf(each))?.hash);
  }

  /** The first cell that, after `since`, runs code that changes the variable, or that uses it at all. */
  private laterUse(name: string, since: Declared, onlyWrites: boolean): string | undefined {
    for (const origin of this.cellsWith(name)) {
      for (const statement of origin.file.statements) {
        if (!isAfter({ origin, node: statement }, since) || statement === statementOf(since.node)) continue;
        const counts = origin.usesIn(statement).some(({ node, isType, inFunction }) => {
          if (node.text !== name || isType) return false;
          return onlyWrites ? isWritten(node) : !inFunction || !onlyDefines(statement);
        });
        if (counts) return origin.file.fileName;
      }
    }
    return undefined;
  }
}

function refuse(): never {
  throw new Error("The declaration changes another variable.");
}

export const statementOf = (node: ts.Node): ts.Statement =>
  (ts.isVariableDeclaration(node) ? node.parent.parent : node) as ts.Statement;

export const namesOf = (node: ts.Node): string[] => declaringIdentifiers(node).map(({ text }) => text);

export const keywordOf = ({ parent }: ts.VariableDeclaration): string => parent.getFirstToken()!.getText();

const runnable = (node: ts.Node): string =>
  ts.isVariableDeclaration(node) ? `${keywordOf(node)} ${node.getText()}` : node.getText();

const isAfter = (one: Declared, other: Declared): boolean =>
  (one.origin.rank - other.origin.rank || one.node.pos - other.node.pos) > 0;

/** All that there is to it can be seen, and so compared. */
const isData = (value: unknown): boolean => !isLazyFrame(value) && digest(value)?.opaques.length === 0;
