// Real JupyterLab on loopback, driven through Chromium.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { writeAtomically } from "../../cli/files.js";
import { writeTestNotebook } from "../cli/cellflow.js";
import { temporaryFolder } from "../kernel/session.js";
import { jupyterEnvironment, launchBrowser, screenshotPath, VENV_BIN } from "./tools.js";

/** The little of JupyterLab's application object that is used here. */
interface App {
  commands: { execute(command: string, args?: object): Promise<unknown> };
  shell: {
    currentWidget?: {
      sessionContext?: {
        session?: { kernel?: { status: string; connectionStatus: string } };
        restartKernel(): Promise<void>;
        shutdown(): Promise<void>;
      };
      content: { activeCellIndex: number; deselectAll(): void };
      model: {
        cells: { length: number; get(index: number): { sharedModel: { setSource(source: string): void } } };
      };
    };
  };
}
declare const jupyterapp: App;

/** One open notebook. Cells are counted from 0, Markdown cells included. */
export class LabNotebook {
  constructor(
    readonly page: Page,
    readonly path: string,
  ) {}

  async loaded(): Promise<void> {
    await this.page.locator(".jp-Notebook .jp-Cell").first().waitFor();
    await this.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
  }

  async reload(): Promise<void> {
    await this.page.reload();
    await this.loaded();
  }

  /** Ends its kernel too. */
  async close(): Promise<void> {
    await this.page.evaluate(() => jupyterapp.shell.currentWidget?.sessionContext?.shutdown());
    await this.page.close();
  }

  async restart(): Promise<void> {
    await this.page.evaluate(() => jupyterapp.shell.currentWidget!.sessionContext!.restartKernel());
  }

  /** What the margin says of each code cell, such as "stale: price: half was edited". */
  marks(): Promise<string[]> {
    return this.page
      .locator(".jp-NotebookPanel:not(.lm-mod-hidden) .cellflow-mark")
      .evaluateAll((marks) => marks.map((mark) => mark.ariaLabel));
  }

  async states(): Promise<string> {
    return (await this.marks()).map((mark) => /\w+/.exec(mark)![0]).join(" ");
  }

  get updateButton(): Locator {
    return this.page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .cellflow-update");
  }

  /** Resolves when the update is over. */
  update(): Promise<void> {
    return this.command("cellflow:update");
  }

  /** Drags a cell by its prompt, with the mouse, to just above another. */
  async drag(index: number, above: number): Promise<void> {
    const { mouse } = this.page;
    const from = (await this.cell(index).locator(".jp-InputPrompt").boundingBox())!;
    const to = (await this.cell(above).boundingBox())!;
    const x = from.x + from.width - 10;
    await mouse.move(x, from.y + 10);
    await mouse.down();
    await mouse.move(x, to.y + 8, { steps: 8 });
    await mouse.up();
  }

  cell(index: number): Locator {
    return this.page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .jp-Notebook .jp-Cell").nth(index);
  }

  outputs(index: number): Locator {
    return this.cell(index).locator(".jp-OutputArea-output");
  }

  async outputText(index: number): Promise<string> {
    return (await this.outputs(index).allInnerTexts()).join("\n").trim();
  }

  /** Runs one of JupyterLab's commands, such as `notebook:interrupt-kernel`, and waits for it. */
  async command(name: string, args?: object): Promise<void> {
    await this.page.evaluate(async ([name, args]) => void (await jupyterapp.commands.execute(name, args)), [
      name,
      args,
    ] as const);
  }

  async select(index: number): Promise<void> {
    await this.page.evaluate((index) => {
      const { content } = jupyterapp.shell.currentWidget!;
      content.activeCellIndex = index;
      content.deselectAll();
    }, index);
  }

  /** Resolves when the cell has finished, with the text of its outputs. */
  async run(index: number): Promise<string> {
    await this.select(index);
    await this.command("notebook:run-cell");
    await this.idle();
    return this.outputText(index);
  }

  async runAll(): Promise<void> {
    await this.command("notebook:run-all-cells");
    await this.idle();
  }

  async edit(index: number, source: string): Promise<void> {
    await this.page.evaluate(
      ([index, source]) =>
        jupyterapp.shell.currentWidget!.model.cells.get(index).sharedModel.setSource(source),
      [index, source] as const,
    );
  }

  /** Adds a code cell at the end, and gives its index. */
  async append(source: string): Promise<number> {
    const index = await this.page.evaluate(() => jupyterapp.shell.currentWidget!.model.cells.length);
    await this.select(index - 1);
    await this.command("notebook:insert-cell-below");
    await this.edit(index, source);
    return index;
  }

  /** Types at the end of a cell with the keyboard, and leaves the cursor there. */
  async type(index: number, text: string): Promise<void> {
    await this.cell(index).locator(".cm-content").click();
    await this.page.keyboard.press("ControlOrMeta+End");
    await this.page.keyboard.type(text);
  }

  async delete(index: number): Promise<void> {
    await this.select(index);
    await this.command("notebook:delete-cell");
  }

  async setTheme(theme: "Light" | "Dark"): Promise<void> {
    await this.command("apputils:change-theme", { theme: `JupyterLab ${theme}` });
    await this.page.locator(`body[data-jp-theme-name="JupyterLab ${theme}"]`).waitFor({ state: "attached" });
    await this.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
  }

  /** Writes test-results/NAME.png, of the window or of one cell. */
  async screenshot(name: string, index?: number): Promise<void> {
    await (index === undefined ? this.page : this.cell(index)).screenshot({ path: screenshotPath(name) });
  }

  /** Waits until the kernel is idle and what it sent has been drawn. */
  async idle(): Promise<void> {
    await this.page.waitForFunction(() => {
      const kernel = jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel;
      return kernel?.connectionStatus === "connected" && kernel.status === "idle";
    });
    await this.page.evaluate(
      "new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))",
    );
  }
}

export interface JupyterLab {
  /** The folder that it serves, where its kernels run. */
  readonly directory: string;
  /** Opens a copy of a notebook file, or a new notebook of these cells, in a fresh page and kernel. */
  open(
    notebook: string | Parameters<typeof writeTestNotebook>[1],
    size?: { width: number; height: number },
  ): Promise<LabNotebook>;
  stop(): Promise<void>;
}

/** `program` may also be Notebook 7's. `asShipped` leaves JupyterLab's windowing on. */
export async function startJupyterLab({
  program = "jupyter-lab" as "jupyter-lab" | "jupyter-notebook",
  withExtension = true,
  asShipped = false,
} = {}): Promise<JupyterLab> {
  const home = temporaryFolder();
  const env = jupyterEnvironment(home);
  if (!withExtension) rmSync(join(home, "data/labextensions"), { recursive: true });
  const directory = join(home, "notebooks");
  mkdirSync(directory);
  const allSettings = {
    // With windowing, cells that are scrolled out of view are not in the page.
    "notebook-extension/tracker": asShipped ? {} : { windowingMode: "none" },
    "apputils-extension/notification": { fetchNews: "false", checkForUpdates: false },
  };
  for (const [plugin, settings] of Object.entries(allSettings)) {
    writeAtomically(
      join(home, `config/lab/user-settings/@jupyterlab/${plugin}.jupyterlab-settings`),
      JSON.stringify(settings),
    );
  }
  const token = randomUUID();
  const flags = [
    ...["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", `--IdentityProvider.token=${token}`],
    ...["--expose-app-in-browser", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"],
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
  ];
  const server = spawn(join(VENV_BIN, program), flags, {
    cwd: directory,
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(server, "exit");
  const listening = new Promise<string>((resolve, reject) => {
    let log = "";
    server.stderr.on("data", (text) => {
      const address = /http:\/\/127\.0\.0\.1:[1-9]\d*(?=\/)/.exec((log += text));
      if (address) resolve(address[0]);
    });
    exited.then(() => reject(new Error(`JupyterLab ended:\n${log}`)), reject);
  });
  const [address, browser] = await Promise.all([listening, launchBrowser()]).catch((error) => {
    server.kill();
    throw error;
  });

  let opened = 0;
  return {
    directory,
    async open(notebook, viewport = { width: 1200, height: 900 }) {
      const name = typeof notebook === "string" ? basename(notebook) : `notebook-${opened}.ipynb`;
      if (typeof notebook === "string") copyFileSync(notebook, join(directory, name));
      else writeTestNotebook(join(directory, name), notebook);
      const page = await browser.newPage({ viewport });
      page.setDefaultTimeout(60_000);
      await page.route(
        (url) => url.origin !== address,
        (route) => route.abort(),
      );
      const route = program === "jupyter-lab" ? `lab/workspaces/test-${opened}/tree` : "notebooks";
      opened++;
      await page.goto(`${address}/${route}/${encodeURIComponent(name)}?token=${token}`);
      const lab = new LabNotebook(page, join(directory, name));
      await lab.loaded();
      await lab.idle();
      if (program === "jupyter-lab") await lab.command("application:toggle-left-area");
      return lab;
    },
    async stop() {
      await browser.close();
      server.kill();
      await exited;
      rmSync(home, { recursive: true, force: true });
    },
  };
}
