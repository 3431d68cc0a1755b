// Turns a cell or a file into JavaScript with the same line numbers, and says what the code uses and defines.
import ts from "typescript";
import { shortHash } from "../base/hash.js";
import { markerFor, nextScriptId, type CompiledFunction } from "../modules/compiled.js";
import { analyse, type Analysis, type Unit } from "./analyse.js";
import {
  definedFunctions,
  hoistedNames,
  lexicalNames,
  modifiersOf,
  onlyDefines,
  unwrapped,
} from "./declarations.js";
import { Edits } from "./edits.js";
import { eraseTypes } from "./erase-types.js";
import { processPath } from "./globals.js";
import { link, type Surroundings, type Use } from "./link.js";
import { lower } from "./lower.js";
import { refuseInlineDecoration, rewriteModifiers } from "./modifier-syntax.js";
import { DEFAULT_EXPORT, removeModuleSyntax, rewriteImportUses } from "./module-syntax.js";
import { errorAt, parse, parseLoosely, refusingDeepNesting, syntaxErrorsOf } from "./parse.js";
import { RUNTIME, SCOPE, type Program, type StatementFacts } from "./program.js";
import { signatureFromSyntax } from "./source-signature.js";
import { isAssignment, isBlindWrite } from "./tokens.js";

const MAX_LOWERINGS = 8;

export function compile(source: string, label: string, surroundings: Surroundings): Program {
  return refusingDeepNesting(label, () => {
    const text = source.replace(/^\uFEFF?(#!.*)?/, "");
    let file = parse(surroundings.kind === "plain" ? asObjectIfItIsOne(text) : text, label);
    for (let round = 0; ; round++) {
      const analysis = analyse(file);
      const erased = eraseTypes(file);
      const unsupported = [...erased.unerased, ...analysis.tooNew];
      if (!unsupported[0]) return assemble(file, erased.text, analysis, surroundings);
      if (round === MAX_LOWERINGS) throw errorAt(unsupported[0], "This syntax cannot be run in a cell.");
      file = parse(lower(file, unsupported), label);
    }
  });
}

/** A cell that is just `{ a: 1 }` is meant as an object, though JavaScript reads it as a block. */
function asObjectIfItIsOne(text: string): string {
  if (!/^\s*\{/.test(text) || !/\}\s*$/.test(text.slice(-200))) return text;
  const file = parseLoosely(`(${text})`);
  return file.statements.length === 1 && syntaxErrorsOf(file).length === 0 ? file.text : text;
}

function assemble(
  file: ts.SourceFile,
  erased: string,
  analysis: Analysis,
  surroundings: Surroundings,
): Program {
  const { kind } = surroundings;
  const id = nextScriptId();
  const edits = new Edits();
  const declarations = file.statements.map((statement) => ({
    lexical: lexicalNames(statement),
    hoisted: hoistedNames(statement),
  }));
  const defined = file.statements.map(definedFunctions);
  const lastDefinitions = new Map(defined.flat().map(({ name, syntax }) => [name.text, syntax]));
  const declared = new Set(declarations.flatMap(({ lexical, hoisted }) => [...lexical, ...hoisted]));

  if (kind === "module" && !declared.has("decorate")) file.statements.forEach(refuseInlineDecoration);
  const topFunctions = file.statements.flatMap((statement, index) => {
    const own = (defined[index] ?? []).map(({ name, syntax }) => {
      // Two mutators may share a name. The earlier one needs another, or the later would take its place.
      if (lastDefinitions.get(name.text) === syntax || !ts.isFunctionDeclaration(syntax))
        return { name: name.text, local: name.text };
      const local = `ƒ${index}_${name.text}`;
      edits.replace(name.getStart(), name.end, local);
      declared.add(local);
      return { name: name.text, local };
    });
    rewriteModifiers(statement, own[0]?.local, kind === "plain", edits);
    return own;
  });

  const last = file.statements.findLast((statement) => !ts.isEmptyStatement(statement));
  const result = kind === "plain" && last && ts.isExpressionStatement(last) ? last.expression : undefined;
  if (result) edits.insert(result.getStart(), `;${RUNTIME}.yield((`);
  const { imports, exports } = removeModuleSyntax(file, edits);
  if (exports.some(({ local }) => local === DEFAULT_EXPORT)) declared.add(DEFAULT_EXPORT);
  for (const expression of kind === "file" ? [] : analysis.awaited) {
    edits.insert(
      expression.getStart(),
      ` ${RUNTIME}.${ts.isAwaitExpression(expression.parent) ? "guard" : "guardEach"}(`,
    );
    edits.insert(expression.end, ")");
  }
  rewriteImportUses(analysis.importUses, edits);
  const imported = new Set(imports.flatMap(({ names }) => names.map(({ local }) => local)));
  const aliases = new Map(
    imports.flatMap(({ specifier, names }) =>
      names.map((name) => [name.local, processPath(specifier, name.imported)] as const),
    ),
  );
  const { uses, builtIns, outside } = link(
    analysis.references,
    { declared, imported, aliases, functions: lastDefinitions, result },
    surroundings,
    edits,
  );
  const functions = describeUnits(analysis, uses);
  analysis.units.forEach((unit, index) => edits.insert(markerPosition(unit), markerFor(id, index)));
  if (result) closeResult(result, erased, edits);

  const used = new Set([...uses.map(({ name }) => name), ...exports.map(({ local }) => local)]);
  const written = new Set(kind === "module" ? functions.flatMap(({ writes }) => writes) : []);
  const accessors = [...declared].map((name) =>
    kind === "plain" || written.has(name) ? `[()=>${name},ƒ=>${name}=ƒ]` : `[()=>${name}]`,
  );
  const prologue = `"use strict";${RUNTIME}.declare([${accessors}]);${imports.length > 0 ? `await ${RUNTIME}.importAll();` : ""}`;
  return {
    id,
    kind,
    label: file.fileName,
    code: `(async function(${RUNTIME},${SCOPE}){${prologue}${edits.applyTo(erased)}\n})`,
    declared: [...declared],
    hoisted: declarations.flatMap(({ hoisted }) => hoisted),
    imports: imports.map((each) => ({
      ...each,
      names: each.names.map((name) => ({ ...name, isUsed: used.has(name.local) })),
    })),
    exports: exports.filter(({ local }) => declared.has(local) || imported.has(local)),
    topFunctions,
    functions,
    statements: describeStatements(
      file,
      uses,
      declarations.map(({ lexical, hoisted }) => [...lexical, ...hoisted]),
    ),
    builtIns,
    outside,
    endsInAssignment: !!result && isAssignment(unwrapped(result)),
  };
}

/** Where a statement ends in a type, the eraser has put a semicolon in its place. */
function closeResult(result: ts.Expression, erased: string, edits: Edits): void {
  const last = result.pos + erased.slice(result.pos, result.end).trimEnd().length - 1;
  edits.insert(erased[last] === ";" ? last : result.end, "))");
}

function markerPosition({ node }: Unit): number {
  if (!ts.isClassLike(node))
    return node.getSourceFile().text[node.parameters.pos - 1] === "(" && node.parameters.pos > node.getStart()
      ? node.parameters.pos
      : node.parameters.end;
  return (
    node.getSourceFile().text.indexOf("class", modifiersOf(node).at(-1)?.end ?? node.getStart()) +
    "class".length
  );
}

function describeUnits({ units, tokens }: Analysis, uses: readonly Use[]): CompiledFunction[] {
  const names = new Map(
    units.map((unit) => [
      unit,
      { reads: new Set<string>(), writes: new Set<string>(), observes: new Set<string>() },
    ]),
  );
  for (const { unit: innermost, name, isWrite, node } of uses) {
    const isObserved = !isWrite || !isBlindWrite(node);
    for (let unit = innermost; unit; unit = unit.parent) {
      names.get(unit)?.reads.add(name);
      if (isWrite) names.get(unit)?.writes.add(name);
      if (isObserved) names.get(unit)?.observes.add(name);
    }
  }
  return [...names].map(
    ([{ node, captures, changesHiddenState, firstToken, endToken }, { reads, writes, observes }]) => ({
      hash: shortHash(tokens.slice(firstToken, endToken).join(" ")),
      reads: [...reads],
      writes: [...writes],
      observes: [...observes],
      changesHiddenState,
      captures,
      hasPrivateState:
        ts.isClassLike(node) &&
        node.members.some(
          (member) => ts.isPropertyDeclaration(member) && ts.isPrivateIdentifier(member.name),
        ),
      signature: ts.isClassLike(node) ? undefined : signatureFromSyntax(node),
    }),
  );
}

function describeStatements(
  file: ts.SourceFile,
  uses: readonly Use[],
  declares: readonly string[][],
): StatementFacts[] {
  const byStatement = file.statements.map((): Use[] => []);
  for (const use of uses) byStatement[use.statement]?.push(use);
  const namesOf = (some: readonly Use[]) => [...new Set(some.map(({ name }) => name))];
  return file.statements.map((statement, index) => {
    const own = byStatement[index] ?? [];
    const isExtended = ({ node }: Use) => !!ts.findAncestor(node, ts.isHeritageClause);
    return {
      declares: declares[index] ?? [],
      reads: namesOf(own),
      writes: namesOf(own.filter((use) => use.isWrite)),
      readsNow: namesOf(
        onlyDefines(statement) ? own.filter((use) => !use.unit || use.inModifier || isExtended(use)) : own,
      ),
      readsLater: namesOf(own.filter((use) => use.unit)),
    };
  });
}
