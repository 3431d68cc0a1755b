export type DecimalMark = "." | ",";

/** A cell that is a number under at least one of the two conventions. */
export interface WrittenNumber {
  /** The number as a program writes it, if the decimal mark is a point; likewise for a comma. */
  readonly ".": string | undefined;
  readonly ",": string | undefined;
  /** The currency sign or unit beside it. */
  readonly unit: string;
  /** Written as only identifiers are: 007, +4930123456. */
  readonly isCode: boolean;
  /** Also how a phone number or a footnote mark looks: 555 123 456, (12). */
  readonly isDoubtful: boolean;
}

// These two are also run by polars, whose \d would match the digits of every script.
export const PLAIN_INTEGER = /^-?(0|[1-9][0-9]{0,17})$/;
export const PLAIN_DECIMAL = /^-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?$/;
/** 1.234 is a little over one, or over a thousand. */
export const POINT_OR_THOUSANDS = /^-?([1-9][0-9]{0,2}\.[0-9]{3}|[0-9]+)$/;

const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CAD|AUD|INR|kr\.?|zł`;
const WHOLE_CURRENCY = new RegExp(`^(${CURRENCY})$`, "u");
const PARTS = new RegExp(
  String.raw`^(?<sign>[-+]?)\s?(?<before>${CURRENCY})?\s?(?<innerSign>-?)` +
    String.raw`(?<digits>[.,]?\d(?:[\d.,'’\s]*\d)?\.?)(?<exponent>[eE][-+]?\d+)?(?<lastSign>-?)` +
    String.raw`\s?(?<after>${CURRENCY}|[%‰]|[\p{L}°][\p{L}°/²³]{0,7})?$`,
  "u",
);
const CONVENTIONS = {
  ".": /^(\d*|[1-9]\d{0,2}(?:([,'’\s])\d{3})(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(?<fraction>\d*))?$/,
  ",": /^(\d*|[1-9]\d{0,2}(?:([.'’\s])\d{3})(?:\2\d{3})*)(?:,(?<fraction>\d+))?$/,
};

export const isCurrency = (unit: string) => WHOLE_CURRENCY.test(unit);

export function parseNumber(cell: string): WrittenNumber | undefined {
  if (PLAIN_INTEGER.test(cell)) return sameEitherWay(cell);
  const special = /^([-+]?)(?:(nan)|inf|infinity)$/i.exec(cell);
  if (special) return sameEitherWay(special[2] ? "NaN" : `${special[1]}inf`);

  let text = cell
    .trim()
    .replace(/[−–]/g, "-")
    .replace(/[＋-．０-９]/g, (wide) => wide.normalize("NFKC"));
  const isBracketed = text.startsWith("(") && text.endsWith(")");
  if (isBracketed) text = text.slice(1, -1);
  const parts = text.length <= 400 ? PARTS.exec(text)?.groups : undefined;
  if (!parts) return undefined;
  const { sign, before = "", innerSign, digits = "", exponent = "", lastSign, after = "" } = parts;
  const signs = `${isBracketed ? "-" : ""}${sign}${innerSign}${lastSign}`;
  if (signs.length > 1 || (before && after)) return undefined;

  const under = (mark: DecimalMark) => {
    const match = CONVENTIONS[mark].exec(digits);
    if (!match) return undefined;
    const fraction = match.groups?.fraction;
    const whole = match[1]!.replace(/\D/g, "") || "0";
    const plain = `${signs === "-" ? "-" : ""}${whole}${fraction === undefined ? "" : `.${fraction}0`}${exponent}`;
    return exponent && !Number.isFinite(Number(plain)) ? undefined : plain;
  };
  const number = {
    ".": under("."),
    ",": under(","),
    unit: before || after,
    isCode: /^0\d/.test(digits) ? signs !== "-" : sign === "+" && /^[\d ]{8,}$/.test(digits),
    isDoubtful:
      /^[\d ]+$/.test(digits) && !before && (digits.includes(" ") || isBracketed || lastSign === "-"),
  };
  return number["."] === undefined && number[","] === undefined ? undefined : number;
}

function sameEitherWay(plain: string): WrittenNumber {
  return { ".": plain, ",": plain, unit: "", isCode: false, isDoubtful: false };
}
