// What the tests of the JupyterLab extension share.
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { startJupyterLab, type JupyterLab, type LabNotebook } from "./jupyterlab.js";

export const PRICE = "%%cell_to_module shop\nfunction price() { return 10; }";
export const PLUS = "%%mutate price as plus\nit + 5";
export const TWICE = "%%mutate price as twice\nit * 2";
export const SHOW = "%show price";

export const soon = <Value>(read: () => Value) => expect.poll(read, { timeout: 30_000 });

export const expectStates = (notebook: LabNotebook, states: string) =>
  soon(() => notebook.states()).toBe(states);

/** The number that a cell shows, apart from its quiet lines. */
export async function valueIn(notebook: LabNotebook, index: number): Promise<number> {
  return Number(/^(?:price\W+)?(\d+)$/m.exec(await notebook.outputText(index))?.[1]);
}

export const expectValue = (notebook: LabNotebook, index: number, value: number) =>
  soon(() => valueIn(notebook, index)).toBe(value);

/** One server for the file. Each notebook is closed with its test, which fails if the extension threw. */
export function useJupyterLab(options?: Parameters<typeof startJupyterLab>[0]) {
  let lab: JupyterLab;
  beforeAll(async () => void (lab = await startJupyterLab(options)));
  afterAll(() => lab?.stop());
  const open: JupyterLab["open"] = async (...args) => {
    const notebook = await lab.open(...args);
    const errors: string[] = [];
    notebook.page.on("pageerror", ({ stack = "" }) => stack.includes("remote-entry") && errors.push(stack));
    onTestFinished(async () => {
      await notebook.close();
      expect(errors).toEqual([]);
    });
    return notebook;
  };
  const openAndRun: JupyterLab["open"] = async (...args) => {
    const notebook = await open(...args);
    await notebook.runAll();
    await soon(() => notebook.updateButton.innerText()).toBe("Up to date");
    return notebook;
  };
  return { open, openAndRun, directory: () => lab.directory };
}
