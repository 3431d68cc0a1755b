// Hashes code together with all the code that it reaches. It reads source and never values, so neither the time,
// the environment nor the folder has any part in the result.
import ts from "typescript";
import { sha256 } from "../../../src/base/hash.js";
import { compiledFrom } from "../../../src/modules/compiled.js";
import { definedFunctions, hasModifier, importedBy } from "../../../src/compiler/declarations.js";
import { locationAt } from "../../../src/compiler/parse.js";
import type { Source, Sources } from "../sources.js";
import { codeOf, type Read, type StatementCode } from "./statement-code.js";

const specifierOf = ({ moduleSpecifier }: ts.ImportDeclaration | ts.ExportDeclaration) =>
  (moduleSpecifier as ts.StringLiteral | undefined)?.text;

export class Reach {
  readonly #parts: string[] = [];
  readonly #statements = new Map<StatementCode, Source>();
  readonly #asked = new Set<string>();

  constructor(
    private readonly sources: Sources,
    /** Besides a function's own source, where `decorate` may be called on it. */
    private readonly decorators: readonly Source[],
    /** The files and cells that the flow is loaded from, whose top-level code may change what they import. */
    private readonly entries: readonly Source[],
  ) {}

  addText(text: string): void {
    this.#parts.push(text);
  }

  /** Says whether all that the function rests on could be traced from its source. */
  addFunction(fn: object): boolean {
    const source = this.sources.of(fn);
    const code = compiledFrom(fn)?.code;
    if (!source || !code) return false;
    const { name, location } = code.signature ?? {};
    const isAt = (node: ts.Node) => locationAt(source.syntax, node.getStart()).line === location?.line;
    const own = codeOf(source.syntax).find(({ syntax }) =>
      definedFunctions(syntax).some((each) => each.name.text === name && isAt(each.name)),
    );
    if (!own) {
      this.addText(code.hash);
      for (const read of code.reads) this.#addName({ name: read }, source);
      return false;
    }
    this.#add(own, source);
    for (const other of new Set([source, ...this.decorators]))
      for (const statement of codeOf(other.syntax))
        if (statement.decorates.includes(name!)) this.#add(statement, other);
    return true;
  }

  /** A variable of the notebook's plain cells. */
  addVariable(name: string): void {
    for (const source of this.sources.plain) this.#addOwn({ name }, source);
    this.#addChanges(name, this.sources.plain);
  }

  addSource(source: Source): void {
    if (!this.#isNew(source, "*")) return;
    for (const statement of codeOf(source.syntax)) {
      const { syntax } = statement;
      if (ts.isExportDeclaration(syntax)) {
        const specifier = specifierOf(syntax);
        if (specifier !== undefined && !syntax.isTypeOnly) this.#addImport(specifier, "*", source);
      } else if (
        !ts.isImportDeclaration(syntax) &&
        !ts.isInterfaceDeclaration(syntax) &&
        !ts.isTypeAliasDeclaration(syntax)
      )
        this.#add(statement, source);
    }
  }

  hash(): string {
    // The loop also meets the statements that it adds.
    for (const [statement, source] of this.#statements) {
      this.#parts.push(statement.hash);
      for (const read of statement.reads) this.#addName(read, source);
      for (const specifier of statement.loads) this.#addImport(specifier, "*", source);
    }
    return sha256(JSON.stringify(this.#parts));
  }

  #add(statement: StatementCode, source: Source): void {
    if (!this.#statements.has(statement)) this.#statements.set(statement, source);
  }

  #isNew(source: Source, what: string): boolean {
    return this.#asked.size < this.#asked.add(`${source.path}\0${what}`).size;
  }

  #addName(read: Read, source: Source): void {
    const { name, member } = read;
    if (!this.#isNew(source, `${name}.${member}`)) return;
    if (source.kind !== "plain" && this.#addOwn(read, source)) return this.#addChanges(name, [source]);
    if (source.kind === "file") return;
    const { plain, modules } = this.sources;
    if (plain.filter((cell) => this.#addOwn(read, cell)).length > 0) return this.#addChanges(name, plain);
    const module = modules.get(name);
    if (module) this.#addExport(member ?? "*", module);
    // In a plain cell a name may be a node's value.
    else if (source.kind === "plain") for (const each of modules.values()) this.#addOwn(read, each);
  }

  /** Adds what declares or imports the name in this source, and says whether anything does. */
  #addOwn({ name, member }: Read, source: Source): boolean {
    let isFound = false;
    for (const statement of codeOf(source.syntax)) {
      const { syntax } = statement;
      const imported = ts.isImportDeclaration(syntax) ? importedAs(name, syntax) : undefined;
      if (imported !== undefined) {
        const specifier = specifierOf(syntax as ts.ImportDeclaration)!;
        this.#addImport(specifier, imported === "*" ? (member ?? "*") : imported, source);
      } else if (statement.declares.includes(name)) this.#add(statement, source);
      else continue;
      isFound = true;
    }
    return isFound;
  }

  /** Top-level code that changes the variable, itself or through a function. */
  #addChanges(name: string, sources: readonly Source[]): void {
    const all = sources.flatMap((source) => codeOf(source.syntax).map((code) => ({ code, source })));
    const isVariable = all.some(
      ({ code }) => code.declares.includes(name) && definedFunctions(code.syntax).length === 0,
    );
    const changers = new Set(
      all.filter(({ code }) => code.writes.includes(name) || (isVariable && code.hands.includes(name))),
    );
    for (const { code, source } of changers) {
      if (code.runsCode) this.#add(code, source);
      else {
        const calls = ({ reads }: StatementCode) => reads.some((read) => code.declares.includes(read.name));
        for (const other of all)
          if (calls(other.code) && other.code.decorates.length === 0) changers.add(other);
      }
    }
    if (sources[0]?.kind !== "file" || !isVariable) return;
    const setters = [...changers].flatMap(({ code }) => (code.runsCode ? [] : code.declares));
    this.#addChangesByImporters(name, setters);
  }

  /** Imports are matched by name alone, since they may pass through other files. */
  #addChangesByImporters(name: string, setters: readonly string[]): void {
    for (const source of new Set([...this.entries, ...this.#statements.values()])) {
      const imports = source.syntax.statements.filter(ts.isImportDeclaration);
      const originalOf = ({ name: local, member }: Read) => {
        const imported = imports.map((each) => importedAs(local, each)).find(Boolean);
        return (imported === "*" ? member : imported) ?? "";
      };
      for (const code of codeOf(source.syntax)) {
        const changes = (read: Read) =>
          setters.includes(originalOf(read)) ||
          (originalOf(read) === name && [...code.writes, ...code.hands].includes(read.name));
        if (code.runsCode && code.reads.some(changes)) this.#add(code, source);
      }
    }
  }

  #addImport(specifier: string, name: string, from: Source): void {
    const source = this.sources.imported(specifier, from);
    if (source) this.#addExport(name, source);
    // Cells have these at hand, so importing them changes nothing.
    else if (specifier !== "cellflow" && specifier !== "nodejs-polars") this.addText(`${specifier}#${name}`);
  }

  #addExport(name: string, source: Source): void {
    if (!this.#isNew(source, `export ${name}`)) return;
    const passedOn: string[] = [];
    for (const statement of name === "*" ? [] : codeOf(source.syntax)) {
      const { syntax } = statement;
      const isDefault = ts.isExportAssignment(syntax) || hasModifier(syntax, ts.SyntaxKind.DefaultKeyword);
      if (isDefault && name === "default") return this.#add(statement, source);
      if (!ts.isExportDeclaration(syntax)) continue;
      const [specifier, clause] = [specifierOf(syntax), syntax.exportClause];
      if (!clause) passedOn.push(specifier!);
      else if (ts.isNamespaceExport(clause) && clause.name.text === name)
        return this.#addImport(specifier!, "*", source);
      const element =
        clause && ts.isNamedExports(clause) && clause.elements.find((each) => each.name.text === name);
      if (!element) continue;
      const local = (element.propertyName ?? element.name).text;
      return specifier === undefined
        ? this.#addName({ name: local }, source)
        : this.#addImport(specifier, local, source);
    }
    if (codeOf(source.syntax).some(({ declares }) => declares.includes(name)))
      return this.#addName({ name }, source);
    for (const specifier of passedOn) this.#addImport(specifier, name, source);
    // A namespace, JSON and CommonJS count whole.
    const hasExports = source.syntax.statements.some((each) =>
      hasModifier(each, ts.SyntaxKind.ExportKeyword),
    );
    if (name === "*" || (passedOn.length === 0 && !hasExports)) this.addSource(source);
  }
}

/** The export that the statement imports under the name `local`. */
const importedAs = (name: string, statement: ts.ImportDeclaration): string | undefined =>
  importedBy(statement).find(({ local }) => local === name)?.imported;
