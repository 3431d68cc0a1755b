interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

const countLineBreaks = (text: string): number => text.match(LINE_BREAK)?.length ?? 0;

/** Changes to a text, by its original positions. Every line keeps its number, so that errors need no source map. */
export class Edits {
  private readonly edits: Edit[] = [];

  /** Insertions at one position keep their order, and come before a replacement that starts there. */
  insert(position: number, text: string): void {
    this.edits.push({ start: position, end: position, text });
  }

  /** Whatever else lies within the range is dropped. */
  replace(start: number, end: number, text: string): void {
    this.edits.push({ start, end, text });
  }

  applyTo(source: string): string {
    this.edits.sort((a, b) => a.start - b.start || +(a.end > a.start) - +(b.end > b.start) || b.end - a.end);
    let result = "";
    let done = 0;
    for (const { start, end, text } of this.edits) {
      if (start < done) continue;
      const lost = end > start ? countLineBreaks(source.slice(start, end)) - countLineBreaks(text) : 0;
      result += source.slice(done, start) + text + "\n".repeat(Math.max(0, lost));
      done = end;
    }
    return result + source.slice(done);
  }
}
