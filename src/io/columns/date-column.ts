import type { Series } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import { quoted } from "../file.js";
import type { DateOrder } from "../options.js";
import { cellAt, misfitOf, noteMissing, soleOf, staysText, waysToRead } from "./cells.js";
import type { ParsedColumn, Typing } from "./cells.js";
import { DAY_MILLISECONDS, type WrittenDate } from "./dates.js";

type DateColumn = ParsedColumn<WrittenDate>;

const ORDERS = ["dmy", "mdy"] as const;
const UNITS = ["ms", "ms", "us", "ns"] as const;

/** The order of day and month that this column proves, if any. */
export function dateOrderShown(column: DateColumn): DateOrder | undefined {
  const { fitting } = waysToRead(column, ORDERS);
  return fitting.length === 1 ? fitting[0] : undefined;
}

/** The dates, or nothing if the column has to stay text. `shown`: the orders that the file's columns prove. */
export function dateSeries(
  typing: Typing,
  column: DateColumn,
  shown: ReadonlySet<DateOrder>,
): Series | undefined {
  const pl = polars();
  const { name, texts, cells } = column;
  const order = chooseOrder(typing, column, shown);
  if (!order) return undefined;
  const times = cells.flatMap((cell) => cell?.time ?? []);
  const hasZone = times.some((time) => time.hasZone);
  const zoneless = hasZone ? cells.findIndex((cell) => cell && !cell.time?.hasZone) : -1;
  if (zoneless >= 0) {
    staysText(typing, name, `${cellAt(texts, zoneless)} has no time zone, and other rows have one.`);
    return undefined;
  }

  let series: Series;
  if (times.length === 0) {
    const days = cells.map((cell) => cell?.[order] ?? null);
    series = pl.Series(name, days, pl.Float64).cast(pl.Int32).cast(pl.Date);
  } else {
    const thousands = times.reduce((most, { fraction }) => Math.max(most, Math.ceil(fraction.length / 3)), 1);
    // Through text, because microseconds and nanoseconds can be more than a number holds exactly.
    const ticks = cells.map((cell) => {
      if (!cell) return null;
      const seconds = BigInt((cell[order]! * DAY_MILLISECONDS) / 1000 + (cell.time?.seconds ?? 0));
      const fraction = BigInt((cell.time?.fraction ?? "").padEnd(thousands * 3, "0"));
      return String(seconds * 1000n ** BigInt(thousands) + fraction);
    });
    const type = pl.Datetime(UNITS[thousands]!, hasZone ? "UTC" : undefined);
    series = pl.Series(name, ticks, pl.Utf8).cast(pl.Int64).cast(type);
  }
  if (series.nullCount() > cells.filter((cell) => cell === null).length) {
    staysText(typing, name, "its dates span more years than nanoseconds can count.");
    return undefined;
  }

  const short = cells.findIndex((cell) => cell?.hasShortYear);
  if (short >= 0) {
    const day = new Date(cells[short]![order]! * DAY_MILLISECONDS).toISOString().slice(0, 10);
    typing.file.note(
      `Column ${quoted(name)}: read ${cellAt(texts, short)} as ${day}. Two-digit years count from 1969 to 2068.`,
    );
  }
  noteMissing(typing, column);
  return series;
}

function chooseOrder(
  typing: Typing,
  column: DateColumn,
  shown: ReadonlySet<DateOrder>,
): DateOrder | undefined {
  const { name, texts, cells } = column;
  const given = typing.options.dateOrder;
  if (given) {
    if (cells.every((cell) => !cell || cell[given] !== undefined)) return given;
    staysText(typing, name, `${misfitOf(column, given)} is no date in the order "${given}".`);
    return undefined;
  }
  const { fitting, differsAt } = waysToRead(column, ORDERS);
  if (fitting.length === 0) {
    staysText(
      typing,
      name,
      `${misfitOf(column, "mdy")} has the day first, and ${misfitOf(column, "dmy")} the month.`,
    );
    return undefined;
  }
  const order = fitting.length === 1 || differsAt < 0 ? fitting[0] : soleOf(shown);
  if (order) return order;
  throw typing.file.error(
    `in column ${quoted(name)}, ${cellAt(texts, differsAt)} may have the day or the month first, and nothing ` +
      'in the file tells which. Give { dateOrder: "dmy" } or { dateOrder: "mdy" }.',
  );
}
