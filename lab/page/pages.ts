// Which open notebooks have a cellflow kernel. All others are left alone.
import { Notification } from "@jupyterlab/apputils";
import type { NotebookPanel } from "@jupyterlab/notebook";
import type { Kernel } from "@jupyterlab/services";
import { Signal } from "@lumino/signaling";
import { Page } from "./page.js";

/** The name answers at once, also while the kernel is busy. A kernelspec may have been renamed, though. */
const isCellflow = async (kernel: Kernel.IKernelConnection) =>
  kernel.name === "cellflow" || (await kernel.info).implementation === "cellflow";

export class Pages {
  /** A panel has gained or lost its page. */
  readonly changed = new Signal<this, NotebookPanel>(this);
  readonly #pages = new Map<NotebookPanel, Page>();

  of(view: NotebookPanel | null): Page | undefined {
    return view ? this.#pages.get(view) : undefined;
  }

  follow(view: NotebookPanel): void {
    view.sessionContext.kernelChanged.connect(() => void this.#attach(view), view);
    view.disposed.connect(() => this.#detach(view));
    void this.#attach(view);
  }

  async #attach(view: NotebookPanel): Promise<void> {
    const kernelNow = () => (view.isDisposed ? undefined : view.sessionContext.session?.kernel);
    const kernel = kernelNow();
    if (kernel && this.of(view)?.link.kernel === kernel) return;
    this.#detach(view);
    // Before the file is read, the page would seem empty.
    await view.context.ready;
    if (!kernel || !(await isCellflow(kernel)) || kernel !== kernelNow() || this.#pages.has(view)) return;
    const sharing = [...this.#pages.values()].find(({ link }) => link.kernel.id === kernel.id);
    // A kernel has one page. To it, a second notebook is a console.
    if (sharing && sharing.link.model !== view.context.model) return;
    const page = sharing ?? this.#watched(new Page(view.context, kernel));
    page.views.add(view);
    this.#pages.set(view, page);
    this.changed.emit(view);
  }

  #watched(page: Page): Page {
    page.link.refused.connect(() => [...page.views].forEach((view) => this.#detach(view)));
    page.link.received.connect((_, message) => {
      if (message.type === "error")
        Notification.error(`cellflow could not read the page: ${message.message}`);
    });
    return page;
  }

  #detach(view: NotebookPanel): void {
    const page = this.#pages.get(view);
    if (!page) return;
    this.#pages.delete(view);
    page.views.delete(view);
    if (page.views.size === 0) page.dispose();
    this.changed.emit(view);
  }
}
