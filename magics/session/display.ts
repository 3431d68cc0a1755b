// The `display` that cells call. It knows no kernel, only a place to put outputs.
import { randomUUID } from "node:crypto";
import { CellflowError } from "../../src/base/errors.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import { toBundle } from "../../src/render/value.js";
import type { Host } from "./host.js";

/** The bytes of a file, or the same as base64 text. */
export type Bytes = Uint8Array | ArrayBuffer | string;

export interface DisplayForms {
  /** Shows each value as it would be shown as a cell's result. */
  (...values: unknown[]): void;
  text(text: string): void;
  html(html: string): void;
  markdown(markdown: string): void;
  latex(latex: string): void;
  svg(svg: string): void;
  /** Runs a script in the front end, if that allows it. */
  javascript(script: string): void;
  /** Shows a tree that folds, where the front end has one. */
  json(value: unknown): void;
  png(image: Bytes): void;
  jpeg(image: Bytes): void;
  gif(image: Bytes): void;
  pdf(document: Bytes): void;
  /** Shows data of any MIME type. */
  raw(mimeType: string, data: unknown): void;
}

export interface Display extends DisplayForms {
  /** A display whose first call adds an output, and whose later calls, from any cell, replace it. */
  slot(): DisplayForms;
  /** Removes the running cell's outputs. With `wait`, only once there is a new one, which avoids flicker. */
  clear(options?: { wait?: boolean }): void;
}

export interface DisplayTarget extends Pick<Host, "display"> {
  clear?(wait: boolean): void;
}

export function base64Of(data: unknown): string | undefined {
  if (data instanceof ArrayBuffer) return Buffer.from(data).toString("base64");
  if (!ArrayBuffer.isView(data)) return undefined;
  return Buffer.from(data.buffer, data.byteOffset, data.byteLength).toString("base64");
}

function formsFor(show: (bundle: MimeBundle | Promise<MimeBundle>) => void): DisplayForms {
  const textual = (form: string, type: string, plain?: string) => (text: unknown) => {
    if (typeof text !== "string") {
      throw new CellflowError(
        `display.${form} takes a string. To show any other value, call display(value).`,
      );
    }
    show({ "text/plain": plain ?? text, [type]: text });
  };
  const binary = (form: string, type: string) => (bytes: unknown) => {
    const data = typeof bytes === "string" && /^[a-z\d+/\s]+[=\s]*$/i.test(bytes) ? bytes : base64Of(bytes);
    if (data === undefined) {
      throw new CellflowError(
        `display.${form} takes bytes, such as those from readFileSync(path), or base64 text.`,
      );
    }
    show({ "text/plain": `[${type}]`, [type]: data });
  };
  const json = (value: unknown, type = "application/json") => {
    const text = JSON.stringify(value, null, 2) ?? "null";
    show({ "text/plain": type === "application/json" ? text : `[${type}]`, [type]: JSON.parse(text) });
  };
  const raw = (type: string, data: unknown) => {
    if (!/^[\w.+-]+\/[\w.+-]+$/.test(type)) {
      throw new CellflowError(
        'display.raw takes a MIME type and then the data: display.raw("text/csv", text).',
      );
    }
    if (/[/+]json$/.test(type) && typeof data !== "string") return json(data, type);
    show({ "text/plain": `[${type}]`, [type]: base64Of(data) ?? String(data) });
  };
  return Object.assign((...values: unknown[]) => values.forEach((value) => show(toBundle(value))), {
    text: (text: unknown) => show({ "text/plain": String(text) }),
    html: textual("html", "text/html"),
    markdown: textual("markdown", "text/markdown"),
    latex: textual("latex", "text/latex"),
    svg: textual("svg", "image/svg+xml", "[image/svg+xml]"),
    javascript: textual("javascript", "application/javascript", "[application/javascript]"),
    json: (value: unknown) => json(value),
    png: binary("png", "image/png"),
    jpeg: binary("jpeg", "image/jpeg"),
    gif: binary("gif", "image/gif"),
    pdf: binary("pdf", "application/pdf"),
    raw,
  });
}

export function createDisplay(target: DisplayTarget): Display {
  const slot = () => {
    const id = randomUUID();
    let update = false;
    return formsFor((bundle) => {
      target.display(bundle, { id, update });
      update = true;
    });
  };
  const clear = ({ wait = false } = {}) => {
    if (!target.clear)
      throw new CellflowError("This kernel cannot clear a cell's outputs. Use display.slot().");
    target.clear(wait);
  };
  return Object.assign(
    formsFor((bundle) => target.display(bundle)),
    { slot, clear },
  );
}
