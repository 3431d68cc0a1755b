import type { NotebookPanel } from "@jupyterlab/notebook";
import type { Kernel } from "@jupyterlab/services";
import { PageLink } from "./link.js";
import { ReactiveMode } from "./reactive.js";
import { Updater } from "./update.js";

/** A notebook with a cellflow kernel. */
export class Page {
  /** The panels that show it. "New View for Notebook" makes a second. */
  readonly views = new Set<NotebookPanel>();
  readonly link: PageLink;
  readonly updater: Updater;
  readonly reactive: ReactiveMode;

  constructor(context: NotebookPanel["context"], kernel: Kernel.IKernelConnection) {
    this.link = new PageLink(context, kernel);
    this.updater = new Updater(this.link, this.views);
    this.reactive = new ReactiveMode(this.link, this.updater, this.views);
  }

  async interrupt(): Promise<void> {
    this.updater.stop();
    await this.link.kernel.interrupt();
  }

  dispose(): void {
    this.reactive.dispose();
    this.link.dispose();
  }
}
