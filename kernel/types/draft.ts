// A cell that is being written. Unlike one that is run, it may be in any state, so it is read line by line.
import { findMagic, type FlowView } from "../../magics/index.js";
import { wordsOf } from "./source.js";

export interface Draft {
  /** The cell with its magics blanked out. */
  readonly text: string;
  /** The line that the cursor is on. */
  readonly line: string;
  readonly lineStart: number;
  readonly isOnMagic: boolean;
  readonly isModule: boolean;
  /** In a `%%mutate` cell, the node that `it` and the target's name stand for. */
  readonly aliases: ReadonlyMap<string, string>;
  /** In a module, the parameters that nodes would feed. */
  readonly parameters: readonly (readonly [parameter: string, node: string])[];
}

const MAGIC_LINE = /^[ \t]*(\/\/[ \t]*)?(%%?)([a-zA-Z_][\w-]*)(.*)$/gm;

export function draftOf(code: string, offset: number, { flow: { graph } }: FlowView): Draft {
  const lineStart = code.slice(0, offset).lastIndexOf("\n") + 1;
  const line = /.*/.exec(code.slice(lineStart))![0];
  let isOnMagic = /^[ \t]*%%?[\w-]*$/.test(code.slice(lineStart, offset));
  let isModule = false;
  const aliases = new Map<string, string>();

  const text = code.replace(
    MAGIC_LINE,
    (whole, _, percents: string, name: string, rest: string, at: number) => {
      const magic = findMagic(percents === "%%" ? "cell" : "line", name.replaceAll("-", "_"));
      if (!magic) return whole;
      isOnMagic ||= at === lineStart;
      isModule ||= magic.name.endsWith("cell_to_module");
      const [, target, module] =
        (magic.name === "mutate" && /^\s*([^\s,]+)(?:.*?\sas\s+(\S+))?/.exec(rest)) || [];
      if (target !== undefined) {
        // If the cell has been run before, its own step is not part of the old value.
        const step = graph.mutations.find((each) => each.module === module && each.target === target)?.node;
        const old = graph.nodes.get(step ?? "")?.dependencies[0]?.name ?? target;
        aliases.set("it", old).set(target, old);
      }
      return " ".repeat(whole.length);
    },
  );
  const nodes = isModule ? [...wordsOf(text)].filter((word) => graph.nodes.has(word)) : [];
  return {
    text,
    line,
    lineStart,
    isOnMagic,
    isModule,
    aliases,
    parameters: nodes.map((name) => [name, name]),
  };
}
