// The types of a flow's functions, as the checker sees them.
import ts from "typescript";
import { getOrInsert, groupBy } from "../../../src/base/collections.js";
import { descendants } from "../../../src/compiler/declarations.js";
import { signatureFromSyntax } from "../../../src/compiler/source-signature.js";
import type { AnyFunction } from "../../../src/modules/module.js";
import { signatureOf } from "../../../src/modules/signature.js";
import type { LoadedFlow } from "../load.js";
import { Sources } from "../sources.js";
import { programOf } from "./program.js";

/** `missing`: neither written nor inferred. `unresolved` holds the name of a type that does not exist. */
export type Slot = { readonly type: ts.Type } | { readonly missing: true } | { readonly unresolved: string };

export interface TypedSignature {
  readonly parameters: ReadonlyMap<string, Slot>;
  /** Awaited. */
  readonly result: Slot;
  readonly isJavaScript: boolean;
  readonly isGeneric: boolean;
}

export class Signatures {
  readonly checker: ts.TypeChecker;
  readonly #program: ts.Program;
  readonly #sources: Sources;
  readonly #functions = new Map<ts.SourceFile, Map<string, ts.FunctionLikeDeclaration[]>>();
  readonly #known = new Map<AnyFunction, TypedSignature | undefined>();

  constructor(flow: LoadedFlow) {
    const sources = (this.#sources = new Sources(flow.view));
    const homes = flow.modules.flatMap(({ functions }) =>
      functions.flatMap(({ fn }) => sources.of(fn) ?? []),
    );
    this.#program = programOf([...new Set([...homes, ...sources.plain])], sources, flow.view);
    this.checker = this.#program.getTypeChecker();
  }

  /** Undefined where there is no source, as for a package's function. */
  of(fn: AnyFunction): TypedSignature | undefined {
    return getOrInsert(this.#known, fn, () => {
      const syntax = this.#syntaxOf(fn);
      return syntax && this.#read(syntax, signatureOf(fn).destructured);
    });
  }

  #syntaxOf(fn: AnyFunction): ts.FunctionLikeDeclaration | undefined {
    const path = this.#sources.of(fn)?.path;
    const file = path === undefined ? undefined : this.#program.getSourceFile(path);
    if (!file) return undefined;
    const { name, location } = signatureOf(fn);
    const found = getOrInsert(this.#functions, file, () => functionsIn(file)).get(
      `${name} ${location?.line}`,
    );
    return found?.length === 1 ? found[0] : undefined;
  }

  #read(syntax: ts.FunctionLikeDeclaration, isDestructured: boolean): TypedSignature {
    const { checker } = this;
    const parameters = new Map<string, Slot>();
    for (const parameter of syntax.parameters) {
      const { name } = parameter;
      const annotation = parameter.type ?? ts.getJSDocType(parameter);
      if (ts.isIdentifier(name))
        parameters.set(name.text, this.#slot(checker.getTypeAtLocation(name), annotation));
      for (const element of isDestructured && ts.isObjectBindingPattern(name) ? name.elements : []) {
        const key = element.propertyName ?? element.name;
        if ("text" in key)
          parameters.set(key.text, this.#slot(checker.getTypeAtLocation(element.name), annotation));
      }
    }
    const returned = checker.getSignatureFromDeclaration(syntax)!.getReturnType();
    return {
      parameters,
      result: this.#slot(
        checker.getAwaitedType(returned) ?? returned,
        syntax.type ?? ts.getJSDocReturnType(syntax),
      ),
      isJavaScript: /js$/.test(syntax.getSourceFile().fileName),
      isGeneric: !!syntax.typeParameters,
    };
  }

  #slot(type: ts.Type, annotation: ts.TypeNode | undefined): Slot {
    const unresolved = annotation && this.#unresolvedIn(annotation);
    if (unresolved !== undefined) return { unresolved };
    // `any` counts as known where someone chose to write it.
    return type.flags & ts.TypeFlags.Any && !annotation ? { missing: true } : { type };
  }

  #unresolvedIn(node: ts.Node): string | undefined {
    const inner = ts.forEachChild(node, (child) => this.#unresolvedIn(child));
    if (inner !== undefined || !(ts.isTypeReferenceNode(node) || ts.isImportTypeNode(node))) return inner;
    // What the checker cannot find, it takes for an `any` that is not the real one.
    const type = this.checker.getTypeFromTypeNode(node);
    return type.flags & ts.TypeFlags.Any && type !== this.checker.getAnyType() ? node.getText() : undefined;
  }
}

function functionsIn(file: ts.SourceFile): Map<string, ts.FunctionLikeDeclaration[]> {
  const hasBody = (node: ts.Node): node is ts.FunctionLikeDeclaration =>
    ts.isFunctionLike(node) && "body" in node && !!node.body;
  return groupBy(descendants(file).filter(hasBody), (node) => {
    const { name, location } = signatureFromSyntax(node);
    return `${name} ${location?.line}`;
  });
}
