import type { FrontEndMessage, PageCell } from "../../magics/index.js";
import { CellflowError } from "../../src/base/errors.js";
import { isRecord, type Content } from "../protocol/wire.js";

function isCell(value: unknown): value is PageCell {
  return isRecord(value) && typeof value.id === "string" && typeof value.code === "string";
}

/** Throws, with the reason, unless `data` is a message of the page's protocol. */
export function readPageMessage(data: unknown): FrontEndMessage {
  const { type, cells, on, node } = isRecord(data) ? data : ({} as Content);
  if (type === "page" || type === "edit") {
    if (!Array.isArray(cells) || !cells.every(isCell))
      throw new CellflowError(`"${type}" takes cells, each with an id and its code.`);
    if (new Set(cells.map(({ id }) => id)).size < cells.length)
      throw new CellflowError("Two cells have one id.");
  } else if (type === "reactive" || type === "panel") {
    if (typeof on !== "boolean") throw new CellflowError(`"${type}" takes on: true or false.`);
  } else if (type !== "inspect")
    throw new CellflowError(`There is no message of the type ${JSON.stringify(type)}.`);
  else if (typeof node !== "string") throw new CellflowError('"inspect" takes the name of a node.');
  return data as FrontEndMessage;
}
