// Whatever a cell displays has to give a notebook that nbformat accepts, and that a browser can hold.
import { inspect } from "node:util";
import { base64Of } from "../../magics/index.js";
import { CellflowError } from "../../src/base/errors.js";
import { brief, grouped } from "../../src/render/text.js";
import { isRecord } from "../protocol/wire.js";

const MOST_CHARACTERS = 30_000_000;
const JSON_TYPE = /^application\/(.*\+)?json$/;

function formOf(type: string, data: unknown): unknown {
  if (!/^[\w.+-]+\/[\w.+-]+$/.test(type))
    throw new CellflowError(`A MIME bundle's keys are types such as "text/html", not ${brief(type)}.`);
  if (typeof data === "string" || JSON_TYPE.test(type)) return data;
  if (Array.isArray(data) && data.every((line) => typeof line === "string")) return data.join("");
  const base64 = base64Of(data);
  const isText = /^text\/|[/+](xml|javascript)$/.test(type);
  if (base64 !== undefined) return isText ? Buffer.from(base64, "base64").toString() : base64;
  if (Object(data) !== data && isText) return String(data);
  if (type.endsWith("json")) return JSON.stringify(data);
  throw new CellflowError(
    `The ${type} of a MIME bundle has to be text or bytes, not ${inspect(data, { depth: 0 }).slice(0, 60)}.`,
  );
}

/** The bundle as JSON text, with bytes and numbers encoded. Throws if it cannot be saved in a notebook. */
export function bundleJson(bundle: unknown, { isVsCode = false } = {}): string {
  const forms = typeof bundle === "string" ? { "text/plain": bundle } : bundle;
  if (!isRecord(forms) || ArrayBuffer.isView(forms))
    throw new CellflowError(
      `A Jupyter.display method has to return an object by MIME type, not ${brief(forms)}.`,
    );
  // VS Code joins a JSON list as if it were lines of text, so there the plain form has to do.
  const isShown = ([type, data]: [string, unknown]) =>
    data !== undefined &&
    (data !== null || JSON_TYPE.test(type)) &&
    !(isVsCode && type === "application/json" && !isRecord(data));
  const json = JSON.stringify(
    Object.fromEntries(
      Object.entries(forms)
        .filter(isShown)
        .map(([type, data]) => [type, formOf(type, data)]),
    ),
  );
  if (json.length <= MOST_CHARACTERS) return json;
  throw new CellflowError(
    `This output has ${grouped(json.length)} characters, and the most is ${grouped(MOST_CHARACTERS)}. Write it to a file.`,
  );
}
