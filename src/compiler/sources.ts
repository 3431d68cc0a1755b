import type { Location } from "../base/errors.js";

const MAX_CHARACTERS = 30_000_000;

/** The texts of cells and files by label, for errors to quote. The oldest are dropped once there is too much. */
export class SourceTexts {
  private readonly texts = new Map<string, string>();
  private characters = 0;

  set(label: string, source: string): void {
    this.characters += source.length - (this.texts.get(label)?.length ?? 0);
    this.texts.delete(label);
    this.texts.set(label, source);
    for (const [oldest, text] of this.texts) {
      if (this.characters <= MAX_CHARACTERS) break;
      this.characters -= text.length;
      this.texts.delete(oldest);
    }
  }

  has(label: string): boolean {
    return this.texts.has(label);
  }

  lineAt({ file, line }: Location): string | undefined {
    return this.texts.get(file)?.split(/\r\n|[\n\r\u2028\u2029]/, line)[line - 1];
  }
}
