/** One output in several forms, by MIME type. Binary forms are base64 text; JSON forms are objects. */
export type MimeBundle = Record<string, unknown>;

/** The method by which an object draws itself. It returns a bundle, or a promise of one. */
export const DISPLAY = Symbol.for("Jupyter.display");

export interface Displayable {
  [DISPLAY](): MimeBundle | Promise<MimeBundle>;
}

export function isDisplayable(value: unknown): value is Displayable {
  return typeof (value as Partial<Displayable> | null | undefined)?.[DISPLAY] === "function";
}
