// The extension in Notebook 7, and as `cellflow lab` serves it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { CLI, writeTestNotebook } from "../cli/cellflow.js";
import { temporaryFolder } from "../kernel/session.js";
import { LabNotebook } from "./jupyterlab.js";
import { expectStates, expectValue, PLUS, PRICE, SHOW, soon, TWICE, useJupyterLab } from "./lab-fixture.js";
import { jupyterEnvironment, launchBrowser, VENV_BIN } from "./tools.js";

describe("in Notebook 7", () => {
  const { openAndRun } = useJupyterLab({ program: "jupyter-notebook" });

  test("a drag marks the table, Update mends it, and the panel opens", async () => {
    const notebook = await openAndRun([PRICE, PLUS, TWICE, SHOW]);
    await notebook.drag(2, 1);
    await expectStates(notebook, "fresh fresh fresh stale");
    await notebook.page.getByRole("button", { name: "Graph", exact: true }).click();
    await notebook.page.locator('#cellflow-panel [data-name="price"]').click();
    await notebook.screenshot("lab-notebook-7");
    await notebook.updateButton.click();
    await expectValue(notebook, 3, 25);
    await soon(() => notebook.page.locator(".cellflow-value").innerText()).toBe("25");
  });
});

test("cellflow lab brings the extension, updates cells that are out of view, and asks nothing about news", async () => {
  const home = temporaryFolder();
  const path = join(home, "shop.ipynb");
  writeTestNotebook(path, [PRICE, ...Array(60).fill("1"), PLUS, SHOW]);
  const env = jupyterEnvironment(home, { withKernel: false });
  const server = spawn(process.execPath, [CLI, "lab", path, "--no-browser", "--port", "0"], {
    env: { ...env, PATH: VENV_BIN + delimiter + env.PATH },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(server, "exit");
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  const browser = await launchBrowser();
  onTestFinished(async () => {
    await browser.close();
    server.kill();
    await exited;
    rmSync(home, { recursive: true, force: true });
  });
  const address = /(http:\/\/127\.0\.0\.1:[1-9]\d*)\/lab\?(token=\w+)\s/;
  await soon(() => log).toMatch(address);
  const [, origin, token] = address.exec(log)!;

  const page = await browser.newPage();
  await page.route(
    (url) => url.origin !== origin,
    (route) => route.abort(),
  );
  await page.goto(`${origin}/lab/tree/shop.ipynb?${token}`);
  const notebook = new LabNotebook(page, path);
  await notebook.loaded();
  await page.getByRole("button", { name: "Update 63 cells" }).click();
  await soon(() => notebook.updateButton.innerText()).toBe("Up to date");
  expect(await page.getByText(/Jupyter news/).count()).toBe(0);
  const settings = await page.request.get(
    `${origin}/lab/api/settings/@jupyterlab/apputils-extension:notification?${token}`,
  );
  expect((await settings.json()).schema.properties.fetchNews.default).toBe("false");
});
