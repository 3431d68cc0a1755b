import { messageOf } from "../../src/base/errors.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import type { DisplayOptions } from "../session/host.js";

interface TslabDisplay {
  raw(mimeType: string, data: unknown): void;
}

/** The part of tslab's own module that is used here. */
export interface Tslab {
  readonly display: TslabDisplay;
  newDisplay(): TslabDisplay;
}

/** tslab sends one form of an output, with no fallback, so those that every front end draws come first. */
const PREFERRED = ["text/html", "image/svg+xml", "image/png", "image/jpeg"];

function bestForm(bundle: MimeBundle): string {
  const forms = [...PREFERRED, ...Object.keys(bundle)];
  return forms.find((form) => form !== "text/plain" && form in bundle) ?? "text/plain";
}

/** Draws bundles through tslab's display, in the order in which they were given. */
export class TslabOutputs {
  /** Resolves when all that was given has been drawn. */
  drawn: Promise<void> = Promise.resolve();
  #waiting = 0;
  readonly #slots = new Map<string, TslabDisplay>();

  constructor(private readonly tslab: Tslab) {}

  readonly display = (bundle: MimeBundle | Promise<MimeBundle>, options: DisplayOptions = {}): void => {
    if (this.#waiting === 0 && !(bundle instanceof Promise)) return this.#draw(bundle, options);
    const ready = Promise.resolve(bundle).catch((error) => ({
      "text/plain": `Could not display a value: ${messageOf(error)}`,
    }));
    this.#waiting++;
    this.drawn = Promise.all([ready, this.drawn]).then(([data]) => {
      this.#waiting--;
      this.#draw(data, options);
    });
  };

  #draw(bundle: MimeBundle, { id, update }: DisplayOptions): void {
    if (id !== undefined && !(update && this.#slots.has(id))) this.#slots.set(id, this.tslab.newDisplay());
    const form = bestForm(bundle);
    (id === undefined ? this.tslab.display : this.#slots.get(id))?.raw(form, bundle[form] ?? "");
  }
}
