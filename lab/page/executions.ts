// Follows the cells that this browser has asked the kernel to run. It reads the messages, since a cell's widget
// is replaced when the cell moves.
import { KernelMessage as Jupyter, type Kernel } from "@jupyterlab/services";
import { Signal } from "@lumino/signaling";

export interface Execution {
  readonly cellId: string;
  /** `aborted` also stands for a reply that was lost. */
  status: "ok" | "error" | "aborted";
  count: number | null;
}

export class Executions {
  readonly started = new Signal<this, string>(this);
  readonly ended = new Signal<this, Execution>(this);
  /** By the id of the request. Each ends with its reply and its idle status, which come in either order. */
  readonly #pending = new Map<string, Execution & { awaited: number }>();
  readonly #perCell = new Map<string, number>();

  constructor(kernel: Kernel.IKernelConnection) {
    kernel.anyMessage.connect((_, { msg, direction }) => {
      if (direction === "send") this.#start(msg);
      else if (Jupyter.isExecuteReplyMsg(msg)) this.#advance(msg, msg.content);
    }, this);
    // Unlike `anyMessage`, this comes after the states that the kernel sent before it have been handled.
    kernel.iopubMessage.connect((_, message) => {
      if (Jupyter.isStatusMsg(message) && message.content.execution_state === "idle") this.#advance(message);
    }, this);
  }

  get isIdle(): boolean {
    return this.#pending.size === 0;
  }

  get requestIds(): string[] {
    return [...this.#pending.keys()];
  }

  /** Whether the cell is running or queued. */
  has(cellId: string): boolean {
    return this.#perCell.has(cellId);
  }

  nextEnd(): Promise<void> {
    return new Promise((resolve) => {
      const once = () => {
        this.ended.disconnect(once);
        resolve();
      };
      this.ended.connect(once);
    });
  }

  end(requestIds: readonly string[]): void {
    for (const id of requestIds) {
      const execution = this.#pending.get(id);
      if (!execution) continue;
      this.#pending.delete(id);
      const left = this.#perCell.get(execution.cellId)! - 1;
      if (left > 0) this.#perCell.set(execution.cellId, left);
      else this.#perCell.delete(execution.cellId);
      this.ended.emit(execution);
    }
  }

  dispose(): void {
    this.end(this.requestIds);
    Signal.clearData(this);
  }

  #start({ header, metadata: { cellId } }: Jupyter.IMessage): void {
    if (header.msg_type !== "execute_request" || typeof cellId !== "string") return;
    this.#pending.set(header.msg_id, { cellId, status: "aborted", count: null, awaited: 2 });
    this.#perCell.set(cellId, (this.#perCell.get(cellId) ?? 0) + 1);
    this.started.emit(cellId);
  }

  #advance({ parent_header }: Jupyter.IMessage, reply?: Jupyter.IExecuteReplyMsg["content"]): void {
    const id = "msg_id" in parent_header ? parent_header.msg_id : "";
    const execution = this.#pending.get(id);
    if (!execution) return;
    if (reply?.status === "ok" || reply?.status === "error") {
      execution.status = reply.status;
      execution.count = reply.execution_count;
    }
    if (--execution.awaited === 0) this.end([id]);
  }
}
