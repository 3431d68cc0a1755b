import type { Message } from "../../kernel/protocol/wire.js";
import type { Output } from "./ipynb.js";

type Shown = Extract<Output, { data: unknown }>;

/** Keeps cells' outputs as a front end would: streams joined, displays updated, cleared when asked. */
export class OutputRecorder {
  readonly #displays = new Map<unknown, Shown[]>();
  readonly #clearAtNextOutput = new WeakSet<Output[]>();

  /** Applies a published message to `outputs`, the list of the cell that it came from. */
  record(outputs: Output[], { header, content }: Message): void {
    const displayId = (content.transient as { display_id?: unknown } | undefined)?.display_id;
    const {
      data = {},
      metadata = {},
      execution_count,
    } = content as Partial<Shown & { execution_count: number }>;
    const type = header.msg_type;
    if (type === "clear_output") {
      if (content.wait) this.#clearAtNextOutput.add(outputs);
      else outputs.length = 0;
    } else if (type === "stream") {
      this.#add(outputs, { output_type: type, name: String(content.name), text: String(content.text) });
    } else if (type === "error") {
      const { ename, evalue, traceback } = content as Extract<Output, { output_type: "error" }>;
      this.#add(outputs, { output_type: type, ename, evalue, traceback });
    } else if (type === "execute_result") {
      this.#add(outputs, { output_type: type, data, metadata, execution_count: execution_count ?? null });
    } else if (type === "display_data" || type === "update_display_data") {
      const named = this.#displays.get(displayId) ?? [];
      for (const earlier of named) Object.assign(earlier, { data, metadata });
      if (type === "update_display_data") return;
      const output: Shown = { output_type: type, data, metadata };
      if (displayId !== undefined && displayId !== null) this.#displays.set(displayId, [...named, output]);
      this.#add(outputs, output);
    }
  }

  #add(outputs: Output[], output: Output): void {
    if (this.#clearAtNextOutput.delete(outputs)) outputs.length = 0;
    const last = outputs.at(-1);
    if (last?.output_type === "stream" && output.output_type === "stream" && last.name === output.name) {
      last.text = `${last.text}${output.text}`;
    } else outputs.push(output);
  }
}
