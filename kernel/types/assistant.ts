// Completion and hover: from the table of magics on a magic's line, and elsewhere from the language service.
import { setTimeout as sleep } from "node:timers/promises";
import {
  completeMagic,
  describeMagic,
  describeNode,
  isIdentifier,
  mainNodes,
  type FlowView,
} from "../../magics/index.js";
import * as io from "../../src/io/index.js";
import * as modifiers from "../../src/modifiers/index.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import type { NotebookChecker } from "./checker.js";
import { draftOf, type Draft } from "./draft.js";
import type { Description, Questions } from "./protocol.js";
import { LONGEST_CHECKED, withNeeds, wordsOf } from "./source.js";
import { valueAssistant, type Assistant, type Completion, type Completions } from "./value-assistant.js";

/** JupyterLab waits a second for completions. While the service starts, values can often answer in time. */
const WHILE_STARTING_MS = 700;
/** Cells wait behind a question, so none may take long. */
const PATIENCE_MS = 10_000;
const WORD_BEFORE = /[\p{ID_Continue}$]*$/u;
const TAKES_NODE_NAMES = /\b(source|mutate|applyTo|flow\.\w+)\(\[?(\s*("[^"]*"|'[^']*'),)*\s*["'][^"']*$/;

const named = (names: Iterable<string>, kind: string): Completion[] =>
  [...names].sort().map((text) => ({ text, kind }));

function fitting(candidates: readonly Completion[], code: string, start: number, end: number): Completions {
  const prefix = code.slice(start, end);
  const matches = new Map<string, Completion>();
  for (const each of candidates)
    if (each.text.startsWith(prefix) && !matches.has(each.text)) matches.set(each.text, each);
  const loosely = () => candidates.filter(({ text }) => text.toLowerCase().startsWith(prefix.toLowerCase()));
  return { start, end, matches: matches.size > 0 ? [...matches.values()] : loosely() };
}

export class TypedAssistant implements Assistant {
  readonly #values: Assistant;

  constructor(
    private readonly view: FlowView,
    private readonly checker: NotebookChecker,
  ) {
    this.#values = valueAssistant(view.evaluator);
  }

  async complete(code: string, offset: number): Promise<Completions> {
    const { view } = this;
    const draft = draftOf(code, offset, view);
    const among = (candidates: readonly Completion[], start: number) =>
      fitting(candidates, code, start, offset);
    if (draft.isOnMagic) {
      const { start, candidates } = completeMagic(draft.line, offset - draft.lineStart, view);
      return among(candidates, draft.lineStart + start);
    }
    const before = code.slice(Math.max(draft.lineStart, offset - 200), offset);
    const wordStart = offset - WORD_BEFORE.exec(before)![0].length;
    if (/^\s*@[\w$]*$/.test(before))
      return among(named(Object.keys({ ...modifiers, ...io }), "function"), wordStart);

    const fromValues = await this.#values.complete(code, offset);
    const isMember = code[wordStart - 1] === ".";
    const fallback = among([...(isMember ? [] : this.#names(draft)), ...fromValues.matches], wordStart);
    const isHurried = !this.checker.service.isWarm && fallback.matches.length > 0;
    const found = await this.#ask("complete", draft, offset, isHurried ? WHILE_STARTING_MS : PATIENCE_MS);
    if (!found) return fallback;
    const { place, start, matches } = found;
    if (place === "name") return among([...this.#names(draft), ...matches], start);
    if (place === "string" && TAKES_NODE_NAMES.test(before))
      return among(named(mainNodes(view.flow.graph), "node"), start);
    if (place === "comment") return among(matches, start);
    if (place === "member") {
      const receiver = WORD_BEFORE.exec(code.slice(Math.max(0, wordStart - 200), wordStart - 1))![0];
      const columns = this.#columns(draft, [receiver]).filter(({ text }) => isIdentifier(text));
      const members = among([...columns, ...matches], start);
      return members.matches.length === 0 && isMember ? fallback : members;
    }
    // A generic parameter takes whatever has been typed, which the service then offers.
    const literals = matches.filter(({ text }) => text !== code.slice(start, offset));
    return among(literals.length > 0 ? literals : this.#columns(draft, wordsOf(draft.text)), start);
  }

  /** Those of the frames among these names. */
  #columns(draft: Draft, names: Iterable<string>): Completion[] {
    const linker = this.checker.linker();
    const schemas = Array.from(names, (name) => linker.schemaOf(name, { ...draft, hasNodes: true }));
    return named(
      schemas.flatMap((schema) => [...(schema?.keys() ?? [])]),
      "column",
    );
  }

  async inspect(code: string, offset: number): Promise<MimeBundle | undefined> {
    const draft = draftOf(code, offset, this.view);
    if (draft.isOnMagic) {
      const text = describeMagic(draft.line, offset - draft.lineStart, this.view);
      return text === undefined ? undefined : { "text/plain": text };
    }
    const found = await this.#ask("describe", draft, offset, PATIENCE_MS);
    const [, word] = /^(?:const|\(parameter\)) ([^:\s]+):/.exec(found?.declaration ?? "") ?? [];
    const isNode = word !== undefined && (draft.isModule || this.view.evaluator.scope.meansNode(word));
    const aboutNode = isNode ? describeNode(word, this.view) : undefined;
    if (found && aboutNode) return bundleOf({ declaration: found.declaration, documentation: aboutNode });
    if (found && !/(^|: )any$/.test(found.declaration)) return bundleOf(found);
    return (
      (await this.#values.inspect(code, offset)) ??
      (found && found.declaration !== "any" ? bundleOf(found) : undefined)
    );
  }

  /** The notebook's own names. The service knows only those that the draft holds in full. */
  #names({ aliases }: Draft): Completion[] {
    const { flow, evaluator } = this.view;
    const { variables, provided } = evaluator.scope;
    const nodes = mainNodes(flow.graph).filter(
      (name) => isIdentifier(name) && evaluator.scope.meansNode(name),
    );
    const modules = flow.state.modules.flatMap(({ name, isEnabled }) =>
      isEnabled && isIdentifier(name) ? name : [],
    );
    return [
      ...named([...aliases.keys(), ...nodes], "node"),
      ...named(variables.keys(), "variable"),
      ...named(this.checker.typeNames(), "type"),
      ...named(modules, "module"),
      ...named(provided.keys(), "builtin"),
    ];
  }

  /** Gives nothing if the service is off, fails, or takes longer than `patience`. */
  async #ask<Question extends "complete" | "describe">(
    question: Question,
    draft: Draft,
    offset: number,
    patience: number,
  ) {
    const { checker } = this;
    if (checker.mode === "off" || draft.text.length > LONGEST_CHECKED) return undefined;
    const source = checker.linker().link("draft", draft.text, { ...draft, hasNodes: true });
    const sources = withNeeds([source]).map(({ content }) => content);
    const answer = checker.service.ask<"complete" | "describe">(
      question,
      { source: source.content.id, offset },
      sources,
    );
    const over = new AbortController();
    const first = await Promise.race([answer, sleep(patience, undefined, { signal: over.signal })]).catch(
      () => {},
    );
    over.abort();
    return first as ReturnType<Questions[Question]> | undefined;
  }
}

function bundleOf({ declaration, documentation }: Description): MimeBundle {
  return {
    "text/plain": `${declaration}\n\n${documentation}`.trim(),
    "text/markdown": `\`\`\`\`typescript\n${declaration}\n\`\`\`\`\n\n${documentation}`.trim(),
  };
}
