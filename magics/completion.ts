// Completion and help on a magic's line. What a word may be comes from the magic's usage and flags.
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { describeLocation } from "../src/base/errors.js";
import { consumersOf } from "../src/graph/queries.js";
import { declaredConfig } from "../src/modifiers/declared-config.js";
import type { Magic } from "./commands/magic.js";
import { mainNodes } from "./flow/flow.js";
import { findModule } from "./flow/state.js";
import type { FlowView } from "./session/view.js";
import { helpFor } from "./syntax/magic-spec.js";
import { findMagic, MAGICS, spellingsOf } from "./table.js";

export interface Candidate {
  readonly text: string;
  readonly kind: string;
  readonly signature?: string;
}

const HEAD = /^[ \t]*(?:\/\/[ \t]*)?(%%?)([\w-]*)/;

const named = (names: Iterable<string>, kind: string): Candidate[] =>
  [...new Set(names)].sort().map((text) => ({ text, kind }));

function magicOn(line: string): { magic: Magic | undefined; start: number; end: number } {
  const [head = "", percents = "", name = ""] = HEAD.exec(line) ?? [];
  const magic = findMagic(percents === "%%" ? "cell" : "line", name.replaceAll("-", "_"));
  return { magic, start: head.length - name.length - percents.length, end: head.length };
}

/** All that may stand from `start` to the cursor, whether or not it begins with what is there. */
export function completeMagic(
  line: string,
  cursor: number,
  view: FlowView,
): { start: number; candidates: Candidate[] } {
  const { magic, start, end } = magicOn(line);
  if (!magic || cursor <= end) {
    const all = MAGICS.flatMap((each) =>
      spellingsOf(each).map((text) => ({ text, kind: "magic", signature: each.summary })),
    );
    return { start, candidates: all };
  }
  const words = line
    .slice(end, cursor)
    .split(/[\s,]+/)
    .slice(1);
  const typed = words.pop() ?? "";
  return { start: cursor - typed.length, candidates: candidatesFor(magic, words, typed, view) };
}

function candidatesFor(magic: Magic, earlier: readonly string[], typed: string, view: FlowView): Candidate[] {
  const flags = Object.entries(magic.flags ?? {});
  if (earlier.includes("//")) return [];
  if (typed.startsWith("-")) {
    const all = [...flags, ["help", { help: "explain this magic" }] as const];
    return all.map(([name, { help }]) => ({ text: `--${name}`, kind: "flag", signature: help }));
  }
  const flagAt = earlier.findLastIndex((word) => word.startsWith("-"));
  const written = earlier[flagAt]?.replace(/^-+/, "").replaceAll("-", "_");
  const [flagName, { value = "" } = {}] =
    flags.find(([name, { short }]) => written !== undefined && [name, short].includes(written)) ?? [];
  const hasRoom =
    value.includes("...") || (value !== "" && earlier.length - flagAt <= value.split(" ").length);
  const subject = hasRoom && flagName !== "clear" ? flagName : magic.name;
  // What follows `as` is a new name.
  const wanted = hasRoom ? value : earlier.includes("as") ? "" : magic.usage;

  const { flow, evaluator } = view;
  const candidates: Candidate[] = [];
  if (/\bNODE\b/.test(wanted)) candidates.push(...named(mainNodes(flow.graph), "node"));
  if (/\bMODULE\b/.test(wanted))
    candidates.push(
      ...named(
        flow.state.modules.map(({ name }) => name),
        "module",
      ),
    );
  if (/\bKEY\b/.test(wanted))
    candidates.push(
      ...named(
        flow.state.held.map(({ key }) => key),
        "setting",
      ),
    );
  if (/\bSETTING\b|key=/.test(wanted))
    candidates.push(...named(settingsFor(subject, typed, view), "setting"));
  if (/\bVARIABLE\b/.test(wanted)) candidates.push(...named(evaluator.scope.variables.keys(), "variable"));
  if (/\b(FILE|PATH)\b/.test(wanted))
    candidates.push(...named(pathsLike(typed, evaluator.directory), "path"));
  // The words in lower case are written as they stand: first, unless the usage starts with something else.
  const isTheirTurn = !hasRoom && /^\[?[a-z]/.test(wanted) === (earlier.length === 0);
  const keywords = isTheirTurn ? wanted.replace(/\S*=\S*/g, "").match(/\b[a-z]+\b/g) : [];
  return [...candidates, ...named(keywords ?? [], "keyword")];
}

/** `key=`, or after the `=` the values that the modules declare for that key. */
function settingsFor(subject: string | undefined, typed: string, { flow: { graph } }: FlowView): string[] {
  const declared = declaredConfig(graph.modules);
  const [key = "", value] = typed.split("=");
  if (value !== undefined) {
    const isWord = (each: unknown) =>
      typeof each === "string" && /^(?!true$|false$|null$)[a-z][\w-]*$/i.test(each);
    return (declared.get(key) ?? []).map(
      (each) => `${key}=${isWord(each) ? String(each) : JSON.stringify(each)}`,
    );
  }
  const inputs = [...consumersOf(graph).keys()].filter((name) => !graph.nodes.has(name));
  const keys =
    subject === "overrides"
      ? mainNodes(graph)
      : subject === "inputs"
        ? inputs
        : [...declared.keys(), ...Object.keys(graph.config), ...inputs];
  return keys.map((each) => `${each}=`);
}

function pathsLike(typed: string, directory: string): string[] {
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  try {
    const entries = readdirSync(resolve(directory, folder), { withFileTypes: true });
    return entries.flatMap((entry) =>
      entry.name.startsWith(".") ? [] : `${folder}${entry.name}${entry.isDirectory() ? "/" : ""}`,
    );
  } catch {
    return [];
  }
}

/** What the word at the cursor is: a node, a module, a setting or a flag. Anywhere else, the magic's help. */
export function describeMagic(line: string, cursor: number, view: FlowView): string | undefined {
  const { magic, end } = magicOn(line);
  if (!magic || cursor <= end) return magic && helpFor(magic);
  const word = /[^\s,=]*$/.exec(line.slice(0, cursor))![0] + /^[^\s,=]*/.exec(line.slice(cursor))![0];
  const [name, flag] =
    Object.entries(magic.flags ?? {}).find(
      ([long, { short }]) => word === `-${short}` || word.replace(/(?<=\w)-/g, "_") === `--${long}`,
    ) ?? [];
  if (flag) return `--${name}${flag.value ? ` ${flag.value}` : ""}: ${flag.help}`;
  const module = findModule(view.flow.state, word);
  const functions = module?.evaluated.module.functions.map((each) => each.name).join(", ");
  const aboutModule =
    module && `The module ${word} (${module.cells.map(({ label }) => label).join(", ")}): ${functions}`;
  const setting = view.flow.settings.find(({ key }) => key === word);
  const aboutSetting = setting && `The ${setting.kind} ${word}, set by ${setting.by}.`;
  const first = magic.usage.includes("NODE") ? undefined : aboutModule;
  return first ?? describeNode(word, view) ?? aboutModule ?? aboutSetting ?? helpFor(magic);
}

export function describeNode(name: string, { flow: { graph } }: FlowView): string | undefined {
  const node = graph.nodes.get(name);
  if (!node) return undefined;
  const where = node.location ? ` (${describeLocation(node.location)})` : "";
  const steps = graph.mutations.filter(({ target, state }) => target === name && state === "applied");
  const mutated =
    steps.length > 0 ? `, mutated by ${steps.map(({ functionName }) => functionName).join(", ")}` : "";
  return `${node.doc ?? ""}\n\nThe node ${name} of the module ${node.module}${where}${mutated}.`.trim();
}
