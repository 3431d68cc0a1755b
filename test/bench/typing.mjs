// Typing in real JupyterLab on a page of 500 cells and 2,000 nodes, with the extension and without it.
// It needs what `npm run test:integration` installs.
import assert from "node:assert/strict";
import { register } from "tsx/esm/api";
import { interleave, median, NO_SLOWER, range } from "./harness/measure.mjs";

const KEYS = " + 12345 * 6";
/** About 100 words a minute. */
const KEY_PAUSE_MS = 120;

/** Modules of eight nodes and cells that read them, by turns. All rest on the first cell, in which the typing is. */
function cellAt(index) {
  const module = index >> 1;
  if (index % 2 === 1) return `n${module}_7`;
  const functions = range(8).map((step) => {
    const need = step > 0 ? `n${module}_${step - 1}` : module > 0 ? `n${module >> 1}_7` : "";
    return `const n${module}_${step} = (${need}) => ${need || 0} + 1`;
  });
  return `%%cell_to_module m${module}\n${functions.join("\n")}`;
}

/** Runs in the browser. A keystroke lasts from its event until the frame that shows it has been drawn. */
function recordKeystrokes() {
  globalThis.keystrokes = [];
  const record = ({ timeStamp }) =>
    requestAnimationFrame(() => setTimeout(() => globalThis.keystrokes.push(performance.now() - timeStamp)));
  document.addEventListener("keydown", record, true);
}

async function typistIn(lab, withExtension) {
  const notebook = await lab.open(range(500).map(cellAt));
  const { page } = notebook;
  page.setDefaultTimeout(300_000);
  await notebook.runAll();
  await notebook.select(0);
  await page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0)");
  await notebook.type(0, "");
  await page.evaluate(recordKeystrokes);
  const toolbarSays = (name) => withExtension && page.getByRole("button", { name }).waitFor();
  assert.equal(await notebook.updateButton.count(), +withExtension);
  return async () => {
    await toolbarSays("Up to date");
    await page.keyboard.type(KEYS, { delay: KEY_PAUSE_MS });
    await toolbarSays(/^Update 2\d\d cells$/);
    for (const key of Array(KEYS.length).fill("Backspace"))
      await page.keyboard.press(key, { delay: KEY_PAUSE_MS });
    await toolbarSays("Up to date");
    const times = await page.evaluate("keystrokes.splice(0)");
    return { usual: median(times), slowest: Math.max(...times) };
  };
}

export default async function benchmark() {
  register();
  const { startJupyterLab } = await import("../integration/jupyterlab.ts");
  const labs = [];
  try {
    const turns = {};
    for (const [name, withExtension] of Object.entries({ ours: true, peer: false })) {
      labs.push(await startJupyterLab({ withExtension, asShipped: true }));
      turns[name] = await typistIn(labs.at(-1), withExtension);
    }
    const { ours, peer } = await interleave({ rounds: 7 }, turns);
    const row = (work, key) => ({
      work,
      ours: ours[key],
      unit: "ms",
      peer: peer[key],
      peerName: "without the extension",
    });
    return [
      { ...row("a keystroke in JupyterLab, on 500 cells", "usual"), target: NO_SLOWER },
      row(`the slowest of ${2 * KEYS.length} keystrokes`, "slowest"),
    ];
  } finally {
    for (const lab of labs) await lab.stop();
  }
}
