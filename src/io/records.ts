import type { DataFrame } from "nodejs-polars";
import { kindOfValue } from "../polars/from-values.js";
import { typeGiven } from "./columns/cells.js";
import { counted, Input, quoted } from "./file.js";
import { frameOf } from "./json/frame.js";
import { checkOptions, CSV_RULES, type RecordOptions } from "./options.js";

const OPTIONS = ["dateOrder", "decimal", "types", "quiet"];
const RULES = Object.fromEntries(Object.entries(CSV_RULES).filter(([name]) => OPTIONS.includes(name)));

/** Values are typed as JSON's are, and text as a CSV file's cells are. */
export function readRecords(rows: Iterable<object>, options: RecordOptions = {}): DataFrame {
  checkOptions("read.records", options, RULES);
  const file = new Input("the records");
  if (typeof rows !== "object" || typeof rows?.[Symbol.iterator] !== "function")
    throw file.error("give an array of objects, one for each row.");
  const records = Array.from(rows, (row, index): Record<string, unknown> => {
    if (kindOfValue(row) !== "object") throw file.error(`row ${index} is no object.`);
    return { ...row };
  });
  const typing = { file, options, separator: "," };
  const frame = frameOf(typing, records);
  const converted = frame
    .getColumns()
    .filter(({ name, dtype }) => dtype.variant !== "String" && !typeGiven(typing, name))
    .filter(({ name }) => records.some((record) => typeof record[name] === "string"))
    .map(({ name, dtype }) => `${quoted(name)} as ${dtype.variant}`);
  if (converted.length > 0)
    file.note(`Read the text of ${counted(converted.length, "column")}: ${converted.join(", ")}.`);
  if (!options.quiet) file.warnOfNotes();
  return frame;
}
