// Turns code into a source by linking each name in it to what the notebook means by that name just now.
import type { Flow, LiveModule, ModuleCell, NotebookScope } from "../../magics/index.js";
import { nodesOfModule } from "../../src/graph/queries.js";
import { isBuiltIn } from "../../src/compiler/globals.js";
import type { FlowNode } from "../../src/graph/node.js";
import { functionOf, makerOf } from "./node-origin.js";
import type { Owners } from "./owners.js";
import {
  AT_HAND,
  markOf,
  parameterKey,
  specifierOf,
  type Link,
  type Schema,
  type SourceText,
} from "./protocol.js";
import type { Schemas } from "./schemas.js";
import { LONGEST_CHECKED, wordsOf, type Source } from "./source.js";

const LOCAL_SPECIFIER = /["'](\.\/[^/"'\s]+)["']/g;
const MUTATE_CELL = /^\s*(\/\/\s*)?%%mutate\b/m;

/** Collects the sources that the generated text comes to name. */
export type Needs = Set<Source>;

interface Options {
  /** Whether a node's name is its value, as in a plain cell. */
  readonly hasNodes?: boolean;
  /** For parameters without a type, the nodes that feed them. */
  readonly parameters?: Iterable<readonly [parameter: string, node: string]>;
  /** Further names for nodes, such as `it`. */
  readonly aliases?: ReadonlyMap<string, string>;
  /** Those of the frames that feed its functions, by `parameterKey`. */
  readonly schemas?: ReadonlyMap<string, Schema>;
}

/** Every draft is the same file, so that from one keystroke to the next the service keeps its list of files. */
const DRAFT_ID = 2 ** 40;
let lastId = 0;
/** The service has parsed a module already if its links are as they were. */
const latestSources = new WeakMap<readonly ModuleCell[], Map<string, Source>>();

export const textOf = (cells: readonly ModuleCell[]): string => cells.map(({ source }) => source).join("\n");

/** Good for one moment: the notebook must not change while it is in use. */
export class Linker {
  readonly #modules = new Map<LiveModule | FlowNode, Source | undefined>();
  readonly #importable: Map<string, LiveModule>;

  constructor(
    private readonly flow: Flow,
    private readonly scope: NotebookScope,
    private readonly owners: Owners,
    private readonly schemas: Schemas,
    /** Only this module's parameters get schemas. The others are needed for their results alone. */
    private readonly reviewed?: LiveModule,
  ) {
    this.#importable = new Map(
      flow.state.modules.flatMap((each) => (each.isEnabled ? [[each.name, each]] : [])),
    );
  }

  link(kind: SourceText["kind"], text: string, options: Options = {}): Source {
    const needs: Needs = new Set();
    const words = wordsOf(text);
    const schemas = new Map(options.schemas);
    const links = [...words].flatMap((name) => {
      const schema = kind === "module" ? undefined : this.schemaOf(name, options);
      if (schema) schemas.set(name, schema);
      return this.#linksFor(name, words, options, needs, schema);
    });
    for (const source of this.owners.ambient.values()) {
      links.push({ name: "", gives: "type", statement: `import ${quoted(source, needs)};` });
    }
    const modules = new Map<string, number>();
    for (const [, specifier = ""] of text.matchAll(LOCAL_SPECIFIER)) {
      const source = this.#liveModule(specifier);
      if (source) needs.add(source);
      if (source) modules.set(specifier, source.content.id);
    }
    const parameters = new Map<string, string>();
    for (const [parameter, node] of options.parameters ?? [])
      parameters.set(
        parameter,
        marked(this.typeOf(node, needs), kind === "draft" ? this.schemas.ofNode(node) : undefined),
      );
    const id = kind === "draft" ? DRAFT_ID : ++lastId;
    return { content: { id, kind, text, links, modules, parameters, schemas }, needs: [...needs] };
  }

  /** Of the frame that a name stands for in a plain cell, if it is computed. */
  schemaOf(name: string, options: Options): Schema | undefined {
    const node = this.#nodeNamed(name, options);
    return node === undefined ? this.schemas.ofVariable(name) : this.schemas.ofNode(node);
  }

  #nodeNamed(name: string, { aliases, hasNodes }: Options): string | undefined {
    const { flow, scope } = this;
    const isNode = flow.graph.nodes.has(name) && (!scope.variables.has(name) || scope.meansNode(name));
    return aliases?.get(name) ?? (isNode && hasNodes ? name : undefined);
  }

  /** A function that makes several nodes may be fed by several frames, so it gets none. */
  #schemasOfParameters(module: LiveModule): Map<string, Schema> {
    const feeders = new Map<string, string | undefined>();
    for (const node of nodesOfModule(this.flow.graph, module.name)) {
      const own = functionOf(this.flow, node);
      for (const { parameter, name, collects } of own?.module === module ? node.dependencies : []) {
        const key = parameterKey(own!.name, parameter);
        feeders.set(key, collects || (feeders.has(key) && feeders.get(key) !== name) ? undefined : name);
      }
    }
    const schemas = [...feeders].map(([key, name]) => [key, name && this.schemas.ofNode(name)] as const);
    return new Map(schemas.filter((pair): pair is [string, Schema] => !!pair[1]));
  }

  /** A `%%mutate` cell has no place for types, so its parameters get those of what feeds its `step`. */
  moduleSource(module: LiveModule, step?: FlowNode): Source | undefined {
    const typed = step && MUTATE_CELL.test(module.cells[0]?.text ?? "") ? step : undefined;
    const key = typed ?? module;
    if (this.#modules.has(key)) return this.#modules.get(key);
    // Modules that use one another find nothing here the second time round.
    this.#modules.set(key, undefined);
    const text = textOf(module.cells);
    if (text.length > LONGEST_CHECKED) return undefined;
    const parameters = typed?.dependencies.map(({ parameter, name }) => [parameter, name] as const);
    const schemas = module === this.reviewed ? this.#schemasOfParameters(module) : undefined;
    const fresh = this.link("module", text, { parameters, schemas });
    const latest = latestSources.get(module.cells) ?? new Map<string, Source>();
    const known = latest.get(typed?.identity ?? "");
    const source = known && wiringOf(known) === wiringOf(fresh) ? known : fresh;
    latestSources.set(module.cells, latest.set(typed?.identity ?? "", source));
    this.#modules.set(key, source);
    return source;
  }

  /** The type of a node's value, as TypeScript. */
  typeOf(name: string, needs: Needs): string {
    const node = makerOf(this.flow.graph, name);
    if (!node || node.fanOut) return "any";
    const origin = functionOf(this.flow, node);
    const source = origin && this.moduleSource(origin.module, node);
    if (source)
      return `import("${AT_HAND}").NodeValue<typeof import(${quoted(source, needs)}).${origin.name}>`;
    return node.type === "pl.Series" ? `import("nodejs-polars").Series` : "any";
  }

  #liveModule(specifier: string): Source | undefined {
    const module = this.#importable.get(/^\.\/(.+?)(\.[jt]s)?$/.exec(specifier)?.[1] ?? "");
    return module && this.moduleSource(module);
  }

  #linksFor(
    name: string,
    words: ReadonlySet<string>,
    options: Options,
    needs: Needs,
    schema?: Schema,
  ): Link[] {
    const { scope, owners, flow } = this;
    const variable = scope.variables.get(name);
    const owner = variable && owners.ownerOf(variable);
    const typeOwner = owners.types.get(name);
    const type: Link[] = typeOwner
      ? [{ name, gives: "type", statement: this.#imported(name, typeOwner, needs) }]
      : [];
    const declared = (keyword: string, annotation: string): Link[] => [
      ...type,
      { name, gives: "value", statement: `declare ${keyword} ${name}: ${annotation};` },
    ];

    const isNode = flow.graph.nodes.has(name) && (!variable || scope.meansNode(name));
    const node = this.#nodeNamed(name, options);
    if (node !== undefined) return declared("const", marked(this.typeOf(node, needs), schema));
    if (owner) {
      const isAssignable = owner.outline?.variables.has(name);
      if (schema && !isAssignable) return declared("const", marked("any", schema));
      if (isAssignable || (typeOwner && typeOwner !== owner))
        return declared(isAssignable ? "let" : "const", `typeof import(${quoted(owner, needs)}).${name}`);
      return [{ name, gives: typeOwner ? "both" : "value", statement: this.#imported(name, owner, needs) }];
    }
    if (variable) return declared("let", "any");
    if (name === "flow") {
      const named = [...words].filter((word) => options.hasNodes && flow.graph.nodes.has(word));
      const values = named.map((word) => `${word}: ${this.typeOf(word, needs)};`).join(" ");
      return declared("const", `import("cellflow").Driver<{ ${values} [name: string]: any }>`);
    }
    if (typeOwner) return type;
    if (scope.provided.has(name) && name !== "require")
      return [{ name, gives: "both", statement: `import { ${name} } from "${AT_HAND}";` }];
    if (!isNode && this.#importable.has(name)) {
      const source = this.#liveModule(`./${name}`);
      if (source)
        return [{ name, gives: "value", statement: `import * as ${name} from ${quoted(source, needs)};` }];
      return declared("const", "any");
    }
    return !isBuiltIn(name) && Object.hasOwn(globalThis, name) ? declared("let", "any") : [];
  }

  /** What a cell imported is imported again, since a live module or a file may have changed under it. */
  #imported(name: string, owner: Source, needs: Needs): string {
    const original = owner.outline?.imports.get(name);
    if (!original) return `import { ${name} } from ${quoted(owner, needs)};`;
    const live = this.#liveModule(original.specifier);
    const clause =
      original.imported === "*" ? `* as ${name}` : `{ ${JSON.stringify(original.imported)} as ${name} }`;
    return `import ${clause} from ${live ? quoted(live, needs) : JSON.stringify(original.specifier)};`;
  }
}

function quoted(source: Source, needs: Needs): string {
  needs.add(source);
  return `"${specifierOf(source.content.id)}"`;
}

/** The value is a frame, even where its declared type does not say so. */
const marked = (type: string, schema: Schema | undefined) =>
  schema ? `import("nodejs-polars").DataFrame${markOf(schema)}` : type;

const wiringOf = ({ content: { links, modules, parameters, schemas = new Map() } }: Source) =>
  JSON.stringify([
    links,
    [...modules],
    [...parameters],
    Array.from(schemas, ([key, own]) => [key, markOf(own)]),
  ]);
