import type { NotebookScope, NotebookVariable } from "../../magics/index.js";
import { wordsOf, type Source } from "./source.js";

/** Most cells hold none of these, and are spared a second parse. */
const NEEDS_OUTLINE = /\b(let|var|type|interface|class|enum|namespace|module|import|declare)\b/;

/** Which plain code declared each of the notebook's variables and types. */
export class Owners {
  readonly types = new Map<string, Source>();
  /** By text, so that running a cell again adds nothing. */
  readonly ambient = new Map<string, Source>();
  readonly #owners = new WeakMap<NotebookVariable, Source>();
  #running: { source: Source; words: Set<string>; since: number } | undefined;

  constructor(private readonly scope: NotebookScope) {}

  ownerOf(variable: NotebookVariable): Source | undefined {
    this.settle();
    return this.#owners.get(variable);
  }

  /** Call just before the code runs. */
  async expect(source: Source): Promise<void> {
    const { text } = source.content;
    this.settle();
    if (NEEDS_OUTLINE.test(text)) {
      const [{ outlineOf }, { parseLoosely }] = await Promise.all([
        import("./outline.js"),
        import("../../src/compiler/parse.js"),
      ]);
      const { types, imports, isAmbient } = (source.outline = outlineOf(parseLoosely(text)));
      for (const name of [...types, ...imports.keys()]) this.types.set(name, source);
      if (isAmbient) this.ambient.set(text, source);
    }
    this.#running = { source, words: wordsOf(text), since: this.scope.tick() };
  }

  /** Call once it has ended. If it failed, the scope has taken back the declarations that it did not reach. */
  settle(): void {
    if (!this.#running) return;
    const { source, words, since } = this.#running;
    this.#running = undefined;
    for (const name of words) {
      const variable = this.scope.variables.get(name);
      if (!variable || variable.declaredAt < since) continue;
      this.#owners.set(variable, source);
      // A name that was imported and is now declared anew has lost its type with its value.
      const typeOwner = this.types.get(name);
      if (typeOwner !== source && typeOwner?.outline?.imports.has(name)) this.types.delete(name);
    }
  }
}
