// What code declares and mentions, from its syntax alone. It need not have run, or even parse.
import ts from "typescript";
import { getOrInsert, groupBy } from "../../src/base/collections.js";
import { shortHash } from "../../src/base/hash.js";
import { analyse } from "../../src/compiler/analyse.js";
import { hoistedNames, lexicalNames } from "../../src/compiler/declarations.js";
import { parseLoosely, syntaxErrorsOf } from "../../src/compiler/parse.js";
import { builtInPath, isWritten, tokenOf } from "../../src/compiler/tokens.js";

interface Statement {
  /** Of its tokens, so comments and spacing do not count. */
  readonly hash: string;
  readonly declares: readonly string[];
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly hasCall: boolean;
  /** The words in its modifiers, any of which may name a node that it makes or mutates. */
  readonly modifierWords: readonly string[];
}

export class Outline {
  readonly statements: readonly Statement[];
  readonly isValid: boolean;
  readonly #declaring: ReadonlyMap<string, Statement[]>;
  readonly #changing: readonly Statement[];
  readonly #hashes = new Map<string, string>();

  constructor(source: string) {
    const file = parseLoosely(source);
    this.isValid = syntaxErrorsOf(file).length === 0;
    const references = file.statements.map((): ts.Identifier[] => []);
    for (const { node, statement } of analyse(file).references) references[statement]?.push(node);
    this.statements = file.statements.map((statement, index) =>
      outlineOf(statement, references[index] ?? []),
    );
    this.#declaring = groupBy(this.statements, ({ declares }) => [...declares]);
    this.#changing = this.statements.filter(
      ({ declares, writes }) => declares.length === 0 || writes.length > 0,
    );
  }

  get declared(): string[] {
    return [...this.#declaring.keys()];
  }

  /** The statements that decide what a name holds: its own, those that they use, and those that change any of these. */
  behind(name: string): Statement[] {
    const found = new Set<Statement>();
    const names = new Set([name]);
    for (const each of names) {
      const changing = this.#changing.filter(({ declares, reads, writes }) =>
        declares.length > 0
          ? writes.includes(each)
          : reads.includes(each) || !reads.some((read) => this.#declaring.has(read)),
      );
      for (const statement of [...(this.#declaring.get(each) ?? []), ...changing]) {
        found.add(statement);
        for (const read of statement.reads) if (this.#declaring.has(read)) names.add(read);
      }
    }
    return [...found];
  }

  /** Equal in two versions of the code if the name holds the same in both. */
  hashOf(name: string): string {
    return getOrInsert(this.#hashes, name, () => `${this.behind(name).map(({ hash }) => hash)}`);
  }
}

function outlineOf(statement: ts.Statement, references: readonly ts.Identifier[]): Statement {
  const declares = [...lexicalNames(statement), ...hoistedNames(statement)];
  const tokens: (string | number)[] = [];
  const modifierWords: string[] = [];
  let hasCall = false;
  const visit = (node: ts.Node, isInModifier: boolean): void => {
    tokens.push(ts.isIdentifier(node) ? node.text : tokenOf(node));
    hasCall ||= ts.isCallLikeExpression(node);
    const isImported = ts.isImportSpecifier(node) || ts.isNamespaceImport(node) || ts.isImportClause(node);
    if (isImported && node.name) declares.push(node.name.text);
    if (isInModifier && (ts.isIdentifier(node) || ts.isStringLiteralLike(node)))
      modifierWords.push(node.text);
    ts.forEachChild(node, (child) => visit(child, isInModifier || ts.isDecorator(child)));
    tokens.push(")");
  };
  // A statement of its own may be a call of `decorate`.
  visit(statement, ts.isExpressionStatement(statement));
  return {
    hash: shortHash(tokens.join(" ")),
    declares,
    reads: references.map(({ text }) => text),
    writes: references.filter(isWritten).map(builtInPath),
    hasCall,
    modifierWords,
  };
}
