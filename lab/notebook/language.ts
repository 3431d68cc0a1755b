// TypeScript with magics, and with modifiers above functions. TypeScript's grammar has neither, and loses its way
// after them. So it is given the text without them, and they are coloured apart.
import { Language, syntaxTree } from "@codemirror/language";
import { Prec, type EditorState, type Extension, type Range } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import { Parser, type Input, type PartialParse, type TreeFragment } from "@lezer/common";

const MAGIC = /^([ \t]*)(%%?[a-zA-Z_][\w-]*\??)(?=\s|$)(.*)$/gm;
const MODIFIER = /^([ \t]*)@([\w$.]+)/gm;
const FLAG = /(?<=\s)--?[a-zA-Z][\w-]*/g;

/** Every character keeps its place. A modifier becomes a call. */
const masked = (text: string) =>
  text.replace(MAGIC, (line) => " ".repeat(line.length)).replace(MODIFIER, "$1 $2");

class MaskingParser extends Parser {
  constructor(private readonly parser: Parser) {
    super();
  }

  createParse(
    input: Input,
    fragments: readonly TreeFragment[],
    ranges: readonly { from: number; to: number }[],
  ): PartialParse {
    return this.parser.startParse(masked(input.read(0, input.length)), fragments, ranges);
  }
}

const [magic, argument, flag, modifier] = ["magic", "argument", "flag", "modifier"].map((name) =>
  Decoration.mark({ class: `cellflow-${name}` }),
) as [Decoration, Decoration, Decoration, Decoration];

function decorate(state: EditorState) {
  const text = state.doc.toString();
  const isCode = (at: number) => !/String|Comment/.test(syntaxTree(state).resolveInner(at, 1).name);
  const ranges: Range<Decoration>[] = [];
  for (const { index, 1: indent = "", 2: name = "", 3: rest = "" } of text.matchAll(MAGIC)) {
    const end = index + indent.length + name.length;
    if (!isCode(index)) continue;
    ranges.push(magic.range(index + indent.length, end));
    if (rest) ranges.push(argument.range(end, end + rest.length));
    for (const { index: at, 0: word } of rest.matchAll(FLAG))
      ranges.push(flag.range(end + at, end + at + word.length));
  }
  for (const { index, 0: whole, 1: indent = "" } of text.matchAll(MODIFIER))
    if (isCode(index)) ranges.push(modifier.range(index + indent.length, index + whole.length));
  return Decoration.set(ranges, true);
}

export function cellLanguage(typescript: Language): Extension {
  const language = new Language(typescript.data, new MaskingParser(typescript.parser), [], typescript.name);
  return [Prec.highest(language.extension), EditorView.decorations.of(({ state }) => decorate(state))];
}
