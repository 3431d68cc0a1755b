import type { DateOrder } from "../options.js";

/** A cell that is a date in at least one order. */
export interface WrittenDate {
  /** Days since 1970 if the day comes first; likewise if the month, or the year, does. */
  readonly dmy: number | undefined;
  readonly mdy: number | undefined;
  readonly ymd: number | undefined;
  readonly hasShortYear: boolean;
  readonly time: Time | undefined;
}

interface Time {
  /** Since midnight, less the offset from UTC. */
  readonly seconds: number;
  /** The digits after the seconds' point, without trailing zeros. */
  readonly fraction: string;
  readonly hasZone: boolean;
}

export const DAY_MILLISECONDS = 86_400_000;
const SPREADSHEET_DAYS_TO_1970 = 25_569;

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /(?:T|,? |, at )(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s?([ap]m)? ?(Z|UTC|GMT|(?:UTC|GMT)?([-+])(\d\d):?(\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$|^(\d{4})年(\d\d?)月(\d\d?)日$/;
const YEAR_LAST = /^(\d\d?)([-/]|\. ?)(\d\d?)\2(\d{4}|\d\d)$/;
const DAY_THEN_NAME =
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<name>[a-z]{3,9})\.?,?[-/ ]?(?<year>\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^(?<name>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?<year>\d{4}|\d\d)$/i;

/** `order` is set if the user gave one. It admits short forms that could otherwise be codes or version numbers. */
export function parseDate(cell: string, order?: DateOrder): WrittenDate | undefined {
  if (cell.length < 6 || cell.length > 60) return undefined;
  const clock = TIME.exec(cell);
  const time = clock ? parseTime(clock) : undefined;
  if (clock && !time) return undefined;
  const text = cell.slice(0, clock?.index).replace(WEEKDAY, "");
  const certain = (year: string, month: number, day: string) => {
    const days = daysOf(year, month, Number(day));
    if (days === undefined) return undefined;
    return { dmy: days, mdy: days, ymd: days, hasShortYear: year.length === 2, time };
  };

  const iso = YEAR_FIRST.exec(text);
  if (iso) return certain((iso[1] ?? iso[5])!, Number(iso[3] ?? iso[6]), (iso[4] ?? iso[7])!);

  const named = (DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text))?.groups;
  if (named) {
    const month = MONTHS.findIndex((name) => name.startsWith(named.name!.toLowerCase())) + 1;
    return certain(named.year!, month, named.day!);
  }

  const [, first = "", mark = "", second = "", year = ""] = YEAR_LAST.exec(text) ?? [];
  const hasShortYear = year.length === 2;
  const isDotted = mark.startsWith(".");
  if (!year || (hasShortYear && !order && (mark === "-" || (isDotted && text.length < 8)))) return undefined;
  const dmy = daysOf(year, Number(second), Number(first));
  // Where dates are written with points, the day comes first.
  const mdy = isDotted && order !== "mdy" ? dmy : daysOf(year, Number(first), Number(second));
  const ymd = hasShortYear && order === "ymd" ? daysOf(first, Number(second), Number(year)) : undefined;
  return (dmy ?? mdy ?? ymd) === undefined ? undefined : { dmy, mdy, ymd, hasShortYear, time };
}

/** For a column that the user declared a date: also 20240131, and the day numbers of spreadsheets. */
export function parseDeclaredDate(cell: string, order?: DateOrder): WrittenDate | undefined {
  if (!/^\d{5}$/.test(cell)) return parseDate(cell.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3"), order);
  const days = Number(cell) - SPREADSHEET_DAYS_TO_1970;
  return { dmy: days, mdy: days, ymd: days, hasShortYear: false, time: undefined };
}

function daysOf(yearText: string, month: number, day: number): number | undefined {
  const written = Number(yearText);
  const year = yearText.length > 2 ? written : written + (written < 69 ? 2000 : 1900);
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() / DAY_MILLISECONDS : undefined;
}

function parseTime(clock: RegExpExecArray): Time | undefined {
  const [, hourText, minute, second = 0, fraction = "", half, zone, sign, zoneHours = 0, zoneMinutes = 0] =
    clock;
  let hour = Number(hourText);
  if (hour > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 59) return undefined;
  if (half) hour = (hour % 12) + (half.toLowerCase() === "pm" ? 12 : 0);
  const offset = (sign === "-" ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return {
    seconds: (hour * 60 + Number(minute) - offset) * 60 + Number(second),
    fraction: fraction.replace(/0+$/, ""),
    hasZone: zone !== undefined,
  };
}
