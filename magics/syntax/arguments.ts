import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { spelled, type Arguments, type MagicSpec } from "./magic-spec.js";
import { splitWords } from "./words.js";

const FLAG = /^(--?)([a-zA-Z][\w-]*)(?:=(.*))?$/s;

export function parseArguments(magic: MagicSpec, line: string): Arguments {
  const isRaw = magic.takesRawLine && !/^\s*(--help|-h)\s*$/.test(line);
  if (isRaw) return { words: [line.trim()], flags: new Map() };
  const all = splitWords(line);
  const words: string[] = [];
  const flags = new Map<string, string[]>();
  if (all.some((word) => word === "--help" || word === "-h")) return { words, flags: flags.set("help", []) };
  if (magic.passesFlagsOn) return { words: all, flags };

  let taker: { values: string[]; room: number; isSettings: boolean } | undefined;
  for (const word of all) {
    const [, dashes, given, attached] = FLAG.exec(word) ?? [];
    if (given === undefined) {
      // In `-c a=1 name`, the last word is not a setting.
      if (
        taker?.isSettings &&
        taker.values.length > 0 &&
        !/[={]/.test(word) &&
        !taker.values.at(-1)?.endsWith("=")
      )
        taker = undefined;
      (taker && taker.room-- > 0 ? taker.values : words).push(word);
      continue;
    }
    const known = Object.entries(magic.flags ?? {});
    const [name, flag] =
      known.find(([long, { short }]) =>
        dashes === "-" ? short === given : long === given.replaceAll("-", "_"),
      ) ?? [];
    if (name === undefined || !flag) {
      const hint =
        didYouMean(
          `--${given}`,
          known.map(([long]) => `--${long}`),
        ) || ` ${spelled(magic)} --help lists its flags.`;
      throw new CellflowError(`${spelled(magic)} has no flag ${dashes}${given}.${hint}`);
    }
    const values = flags.get(name) ?? [];
    flags.set(name, values);
    const room =
      flag.value === undefined ? 0 : /\.\.\./.test(flag.value) ? Infinity : flag.value.split(" ").length;
    taker = { values, room, isSettings: flag.value?.startsWith("SETTING") ?? false };
    if (attached === undefined) continue;
    if (taker.room-- === 0)
      throw new CellflowError(`The flag --${name} of ${spelled(magic)} takes no value.`);
    values.push(attached);
  }

  for (const [name, values] of flags) {
    const value = magic.flags?.[name]?.value;
    if (value !== undefined && !value.startsWith("[") && values.length < value.split(" ").length) {
      throw new CellflowError(`The flag --${name} of ${spelled(magic)} needs a value: --${name} ${value}.`);
    }
  }
  const [least, most] = magic.wordCount ?? [0, Infinity];
  if (words.length < least || words.length > most) {
    const problem = words.length < least ? "needs more" : `does not know what to do with ${words[most]}`;
    throw new CellflowError(
      `${spelled(magic)} ${problem}. Write ${`${spelled(magic)} ${magic.usage}`.trim()}`,
    );
  }
  return { words, flags };
}
