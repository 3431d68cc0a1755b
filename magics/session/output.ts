import { noteBundle } from "../../src/render/report.js";
import type { Host } from "./host.js";

/** Where one run's outputs go. */
export class Output {
  constructor(
    readonly display: Host["display"],
    readonly cellId?: string,
  ) {}

  say(text: string): void {
    this.display(noteBundle(text));
  }

  warn(text: string): void {
    this.display(noteBundle(text, "warning"));
  }
}
