// One comm with the target `cellflow.page`. It is spoken in plain messages, since JupyterLab allows comms on only
// one connection to a kernel, and after a reload that may be a console's.
import { KernelMessage as Jupyter, type Kernel } from "@jupyterlab/services";
import { UUID } from "@lumino/coreutils";
import type { FrontEndMessage, KernelMessage } from "../../magics/page/messages.js";

export class Channel {
  readonly #id = UUID.uuid4();
  /** Resolves when the kernel has answered all that was sent, or can no longer. */
  answered: Promise<unknown> = Promise.resolve();
  isAnswered = true;
  /** Names the kernel's process, once that has answered. */
  #kernelSession: string | undefined;

  constructor(
    private readonly kernel: Kernel.IKernelConnection,
    first: FrontEndMessage,
  ) {
    this.#post("comm_open", { target_name: "cellflow.page", data: first });
  }

  send(data: FrontEndMessage): void {
    this.#post("comm_msg", { data });
  }

  close(): void {
    this.#post("comm_close", { data: {} });
  }

  /** What a message of the kernel says on this comm, if anything. */
  read({ header, content }: Jupyter.IIOPubMessage): KernelMessage | "closed" | undefined {
    if (!("comm_id" in content) || content.comm_id !== this.#id) return undefined;
    this.#kernelSession = header.session;
    return header.msg_type === "comm_close" ? "closed" : (content.data as KernelMessage);
  }

  /** Whether the message comes from another process than the one that has this comm. */
  isOutlivedBy({ header }: Jupyter.IIOPubMessage): boolean {
    return this.#kernelSession !== undefined && header.session !== this.#kernelSession;
  }

  #post(msgType: "comm_open" | "comm_msg" | "comm_close", content: object): void {
    const { kernel } = this;
    if (kernel.isDisposed || kernel.status === "dead") return;
    const message = Jupyter.createMessage<Jupyter.ICommMsgMsg<"shell">>({
      msgType: msgType as "comm_msg",
      channel: "shell",
      session: kernel.clientId,
      username: kernel.username,
      content: { comm_id: this.#id, data: {}, ...content },
    });
    // A restart rejects what is under way.
    const { done } = kernel.sendShellMessage(message, false, true);
    const answered: Promise<unknown> = done
      .catch(() => {})
      .then(() => (this.isAnswered ||= answered === this.answered));
    [this.answered, this.isAnswered] = [answered, false];
  }
}
