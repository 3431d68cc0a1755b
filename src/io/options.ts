import { CellflowError, didYouMean } from "../base/errors.js";

export type ColumnType = "text" | "number" | "integer" | "boolean" | "date";
export type DateOrder = "dmy" | "mdy" | "ymd";

export interface ReadOptions {
  /** Gives a LazyFrame, which reads what a query needs when it is collected. */
  readonly lazy?: boolean;
}

export interface TextOptions extends ReadOptions {
  /** Such as "windows-1251" or "shift_jis". UTF-8, UTF-16 and Windows-1252 are recognised without it. */
  readonly encoding?: string;
  /** Settles dates such as 03/04/2024. */
  readonly dateOrder?: DateOrder;
  /** Columns whose type is not to be guessed. A value that does not fit is an error. */
  readonly types?: Readonly<Record<string, ColumnType>>;
  /** Leaves out the warning that lists what the reader assumed or skipped. */
  readonly quiet?: boolean;
}

export interface CsvOptions extends TextOptions {
  readonly separator?: string;
  /** Settles numbers such as 1,234. */
  readonly decimal?: "." | ",";
  /** The character around fields, or "" for none. */
  readonly quote?: string;
  readonly hasHeader?: boolean;
  /** The number of lines above the header. */
  readonly skipRows?: number;
  readonly skipRowsAfterHeader?: number;
  /** The number of rows below the data, not counting blank ones. */
  readonly skipFooter?: number;
  /** The texts that mean null, in every column, in place of the usual spellings. */
  readonly nullValues?: readonly string[];
  /** False keeps the spaces around text. */
  readonly trim?: boolean;
}

export interface JsonOptions extends TextOptions {
  /** By default a list of records gives a frame, and anything else plain data. */
  readonly as?: "frame" | "data";
  /** The keys that lead to the wanted part, such as "data.items". */
  readonly at?: string;
}

export type RecordOptions = Pick<CsvOptions, "dateOrder" | "types" | "quiet" | "decimal">;

export interface CsvWriteOptions {
  readonly separator?: string;
  /** Starts the file with a byte-order mark, which Excel needs to read it as UTF-8. */
  readonly bom?: boolean;
  /** Puts ' before text that a spreadsheet would run as a formula. */
  readonly escapeFormulas?: boolean;
}

/** What an option takes, in words, and the test for it. */
type Rule = readonly [takes: string, accepts: (value: unknown) => boolean];
export type OptionRules = Readonly<Record<string, Rule>>;

const oneOf = (...choices: string[]): Rule => [
  choices.map((choice) => `"${choice}"`).join(" or "),
  (value) => choices.includes(value as string),
];
const isText = (value: unknown) => typeof value === "string";
const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
const TEXT: Rule = ["text", isText];
const COUNT: Rule = ["a whole number from 0", (value) => Number.isInteger(value) && (value as number) >= 0];
const CHARACTER: Rule = ["one ASCII character", (value) => isText(value) && /^[\t -~]$/.test(value)];
const [TYPE_NAMES, isTypeName] = oneOf("text", "number", "integer", "boolean", "date");

export const READ_RULES: OptionRules = { lazy: FLAG };

const TEXT_RULES: OptionRules = {
  ...READ_RULES,
  encoding: TEXT,
  dateOrder: oneOf("dmy", "mdy", "ymd"),
  types: [
    `an object that gives columns the type ${TYPE_NAMES}`,
    (value) => typeof value === "object" && value !== null && Object.values(value).every(isTypeName),
  ],
  quiet: FLAG,
};

export const CSV_RULES: OptionRules = {
  ...TEXT_RULES,
  separator: CHARACTER,
  decimal: oneOf(".", ","),
  quote: ['one ASCII character or ""', (value) => value === "" || CHARACTER[1](value)],
  hasHeader: FLAG,
  skipRows: COUNT,
  skipRowsAfterHeader: COUNT,
  skipFooter: COUNT,
  nullValues: ["a list of texts", (value) => Array.isArray(value) && value.every(isText)],
  trim: FLAG,
};

export const JSON_RULES: OptionRules = { ...TEXT_RULES, as: oneOf("frame", "data"), at: TEXT };

export const CSV_WRITE_RULES: OptionRules = { separator: CHARACTER, bom: FLAG, escapeFormulas: FLAG };

/** Unknown options are errors: ignoring a misspelt one could misread the file. */
export function checkOptions(caller: string, options: object, rules: OptionRules): void {
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined;
    if (!rule) {
      const known = Object.keys(rules);
      const advice = didYouMean(name, known) || (known.length > 0 ? ` It has ${known.join(", ")}.` : "");
      throw new CellflowError(`${caller} has no option "${name}".${advice}`);
    }
    if (value !== undefined && !rule[1](value)) {
      throw new CellflowError(`${caller} takes ${rule[0]} for the option "${name}".`);
    }
  }
}
