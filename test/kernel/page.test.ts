import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { answersIn, openPage } from "./page.js";
import { startSession } from "./session.js";

const SHOP = "%%module shop\nfunction price() { return 10; }";
const HALF = "%%mutate price as half\nit / 2";
const ENDLESS = "%%mutate price as half\nwhile (it);\nit";
const soon = (get) => expect.poll(get, { timeout: 20_000 });

async function start(...codes) {
  const session = await startSession();
  onTestFinished(() => session.stop());
  const page = await openPage(session.kernel, ["%typecheck off", ...codes]);
  for (const index of page.cells.keys()) await page.run(index);
  return { session, page, kernel: session.kernel };
}

test("the states that changed come before idle, after a message and after an execution", async () => {
  const { page, kernel } = await start(SHOP, HALF, "price");
  expect(page.states()).toBe("fresh fresh fresh fresh");
  page.cells[2].code = HALF.replace("2", "5");
  expect(await page.send({ type: "edit", cells: [page.cells[2]] })).toEqual([
    {
      type: "status",
      cells: {
        c2: { state: "edited", why: expect.any(String) },
        c3: { state: "stale", why: "price: half was edited" },
      },
    },
  ]);
  expect(answersIn((await page.run(2)).messages)).toEqual([
    { type: "status", cells: { c2: { state: "fresh" } } },
  ]);

  const reloaded = await openPage(
    kernel,
    page.cells.map(({ code }) => code),
  );
  expect(reloaded.states()).toBe("fresh fresh fresh stale");

  for (const data of [
    null,
    { type: "page" },
    { type: "page", cells: [{ id: 1 }] },
    { type: "page", cells: [page.cells[0], page.cells[0]] },
    { type: "panel" },
    { type: "inspect" },
  ])
    expect(await page.send(data)).toEqual([{ type: "error", message: expect.any(String) }]);
  await kernel.execute("%reactive on");
  expect(page.latest.mode).toEqual({ type: "mode", order: "page", reactive: true });
});

test("the page is answered while a cell awaits, and an interrupt fails that cell", async () => {
  const { page, kernel } = await start(SHOP, HALF, "price");
  page.cells[3].code = 'console.log("waiting"); await new Promise(() => {})';
  await page.sync();
  let isWaiting = false;
  kernel.subscribe(({ content }) => (isWaiting ||= content.text === "waiting\n"));
  const running = page.run(3);
  await soon(() => isWaiting).toBe(true);
  page.cells.splice(1, 1);
  await page.sync();
  expect(page.states()).toBe("fresh stale edited");
  await kernel.interrupt();
  await running;
  expect(page.statuses.c3).toEqual({ state: "failed", why: "it was interrupted" });
  expect((await kernel.execute("price")).reply.evalue).toContain("price is not defined");
});

test("a changed file marks its readers and redraws a watch, with no cell run", async () => {
  const { page, session } = await start(
    'require("node:fs").writeFileSync("n.txt", "1")',
    '%%module m\nfunction n() { return +require("node:fs").readFileSync("n.txt", "utf8"); }',
    "n",
    "%watch n",
  );
  writeFileSync(join(session.directory, "n.txt"), "22");
  await soon(() => [page.states(), ...page.live.values()]).toEqual([
    "fresh fresh fresh stale fresh",
    "n: 22",
  ]);
});

test("a watch that never ends holds up no cell, and says so once it is interrupted", async () => {
  const { page, kernel } = await start(SHOP, "%watch price", HALF, "1 + 1");
  const watch = () => [...page.live.values()][0];
  await soon(watch).toBe("price: 5");
  page.cells[3].code = ENDLESS;
  await page.sync();
  expect((await page.run(3)).reply.status).toBe("ok");
  expect(page.statuses.c2).toEqual({ state: "stale", why: "it is being updated" });
  expect((await page.run(4)).reply.status).toBe("ok");
  await soon(async () => (await kernel.interrupt(), watch())).toContain("interrupted");
  await soon(() => page.statuses.c2.why).toContain("interrupted");
  page.cells[3].code = HALF.replace("2", "5");
  await page.sync();
  await page.run(3);
  await soon(() => [watch(), page.states()]).toEqual(["price: 2", "fresh fresh fresh fresh fresh"]);
});

test("without a page, an interrupt frees later cells from a watch that never ends", async () => {
  const { run, kernel, stop } = await startSession();
  onTestFinished(stop);
  const texts = [];
  kernel.subscribe(({ content }) => texts.push(content.data?.["text/plain"]));
  await run(SHOP);
  await run("%watch price");
  const looping = run(ENDLESS.replace("while", 'display("started"); while'));
  await soon(() => texts.join()).toContain("started");
  await kernel.interrupt();
  await looping;
  expect(texts.join()).toContain("its update was interrupted");
  await run("%%module other\nfunction rent() { return 1; }");
  expect((await run("1 + rent")).text).toBe("2");
  await run(HALF);
  expect(texts).toContain("price: 5");
});

test("the panel gets the graph, progress, and a node's value", async () => {
  const slow =
    "%%module more\nasync function total(price, units = 2) { await new Promise((done) => setTimeout(done, 300)); return price * units; }";
  const { page } = await start(SHOP, HALF, slow, "price");
  await page.send({ type: "panel", on: true });
  await soon(() => page.latest.graph?.nodes).toMatchObject([
    { name: "units", state: "input" },
    { name: "price", state: "fresh", cell: "c1", mutations: [{ name: "half", cell: "c2" }] },
    { name: "total", state: "pending", cell: "c3", needs: ["price", "units"] },
  ]);
  await page.send({ type: "inspect", node: "total" });
  await soon(() => page.latest.node).toEqual({
    type: "node",
    name: "total",
    facts: expect.arrayContaining([["state", expect.stringContaining("not computed")]]),
  });
  await page.send({ type: "inspect", node: "total", compute: true });
  await soon(() => page.latest.node.data?.["text/plain"]).toBe("10");
  await soon(() => page.latest.graph.nodes.at(-1).state).toBe("fresh");
  expect(page.latest.progress).toMatchObject({ node: "total", done: page.latest.progress.total });
});
