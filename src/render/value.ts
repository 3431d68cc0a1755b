import { inspect } from "node:util";
import { isDataFrame, isLazyFrame, isSeries } from "../polars/kinds.js";
import { DISPLAY, isDisplayable, type MimeBundle } from "./bundle.js";
import { isRecords } from "./columns.js";
import { frameBundle, lazyFrameBundle, recordsBundle } from "./table/index.js";
import { counted, shorten } from "./text.js";

const LONGEST_TEXT = 20_000;

/** How a value is shown. It is read at once, so a later change in place does not alter the output. */
export function toBundle(value: unknown): MimeBundle | Promise<MimeBundle> {
  if (typeof value !== "object" || value === null) {
    return isDisplayable(value) ? value[DISPLAY]() : textBundle(value);
  }
  // Frames come first: they can draw themselves, but without limits or plain text.
  if (isDataFrame(value) || isSeries(value)) return frameBundle(value);
  if (isLazyFrame(value)) return lazyFrameBundle(value);
  if (isDisplayable(value)) return value[DISPLAY]();
  if (isRecords(value) && Object.keys(value[0]!).length > 0 && !isDisplayable(value[0])) {
    return recordsBundle(value);
  }
  return textBundle(value);
}

function textBundle(value: unknown): MimeBundle {
  let text = inspect(value, { depth: 4, breakLength: 100 });
  if (text.length > LONGEST_TEXT) {
    text = `${shorten(text, LONGEST_TEXT)}\n(and ${counted(text.length - LONGEST_TEXT + 1, "more character")})`;
  }
  return { "text/plain": text };
}
