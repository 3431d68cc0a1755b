import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { addressOf } from "../../kernel/protocol/connection.js";
import { zmq } from "../../kernel/protocol/zeromq.js";
import { expectInterruptKeepsState, prepareState, STUCK_CELLS, whenStuck } from "./interrupt-cases.js";
import { startSession, type Session } from "./session.js";

let session: Session;
beforeAll(async () => prepareState((session = await startSession())));
afterAll(() => session.stop());

const interrupt = () => session.kernel.interrupt();
const BUSY = STUCK_CELLS["a busy loop"]!;

test.each(Object.entries(STUCK_CELLS))("an interrupt stops %s and keeps the state", async (_, code) => {
  await expectInterruptKeepsState(session, code);
});

test("the error shows where the cell was stopped", async () => {
  const { error } = await whenStuck(
    session,
    'function spin() {\n  for (;;) {}\n}\nconsole.log("stuck");\nspin()',
    interrupt,
  );
  expect(error).toContain("spin");
  expect(error).not.toMatch(/termination|node:internal|<anonymous>/);
});

test("an interrupted run starts no more nodes", async () => {
  await session.run(`%%cell_to_module waiting
    async function first() { console.log("stuck"); await gate.opened; return 1; }
    function second(first: number) { gate.log("second ran"); return first; }`);
  await session.run(`const seen: string[] = []; let open;
    const gate = { opened: new Promise((done) => (open = done)), log(text: string) { seen.push(text); } }`);
  expect((await whenStuck(session, "second", interrupt)).reply.ename).toBe("KeyboardInterrupt");
  expect((await session.run("open(); await new Promise((done) => setTimeout(done, 20)); seen")).text).toBe(
    "[]",
  );
});

test.each([
  "const sleep = (ms: number) => new Promise((done) => setTimeout(done, ms));",
  'import { setTimeout as sleep } from "node:timers/promises";',
])("a loop that sleeps does not go on behind the scenes: %s", async (sleep) => {
  await whenStuck(
    session,
    `${sleep} let turns = 0; console.log("stuck"); for (;;) { await sleep(2); turns++; }`,
    interrupt,
  );
  expect((await session.run("const then = turns; await sleep(50); turns - then")).text).toBe("0");
});

test("a loop in a timer of a finished cell can be interrupted", async () => {
  const stuck = new Promise<void>((resolve) =>
    session.kernel.subscribe(({ content }) => content.text === "late\n" && resolve()),
  );
  await session.run('void setTimeout(() => { console.log("late"); for (;;) {} }, 50)');
  await stuck;
  await interrupt();
  expect((await session.run("1 + 1")).text).toBe("2");
});

test("the immediates queued behind an interrupted one still run", async () => {
  const code =
    'let behind = false; setImmediate(() => { console.log("stuck"); for (;;) {} }); void setImmediate(() => (behind = true))';
  await whenStuck(session, code, interrupt);
  expect((await session.run("behind")).text).toBe("true");
});

test("a loop that prints can be interrupted, and printing still works", async () => {
  expect((await whenStuck(session, 'for (;;) console.log("stuck")', interrupt)).reply.status).toBe("error");
  expect((await session.run('console.log("fine")')).stdout).toBe("fine\n");
});

test("a prompt that waits for its answer can be interrupted", async () => {
  const onInput = () => new Promise<string>(() => void interrupt());
  expect((await session.run('prompt("Name?")', { onInput })).reply.ename).toBe("KeyboardInterrupt");
  expect((await session.run('prompt("Age?").length', { onInput: () => "abc" })).text).toBe("3");
});

test("a display that never resolves can be interrupted, and what was printed behind it is shown", async () => {
  const code =
    'console.log("stuck"); display({ [Symbol.for("Jupyter.display")]: () => new Promise(() => {}) }); console.log("behind")';
  expect((await whenStuck(session, code, interrupt)).stdout).toBe("stuck\nbehind\n");
});

test("an interrupt with nothing to stop does not hit the next cell", async () => {
  await Promise.all([interrupt(), interrupt()]);
  expect((await session.run("await new Promise((done) => setTimeout(done, 100)); 1")).text).toBe("1");
});

test("the heartbeat and the control channel answer while a cell is busy", async () => {
  const heartbeat = new zmq.Request({ linger: 0 });
  heartbeat.connect(addressOf(session.kernel.connection, "hb"));
  const answers: unknown[] = [];
  await whenStuck(session, BUSY, async () => {
    await heartbeat.send("ping");
    answers.push(String(await heartbeat.receive()));
    answers.push(
      (await session.kernel.request("kernel_info_request", {}, { channel: "control" })).reply.status,
    );
    await interrupt();
  });
  heartbeat.close();
  expect(answers).toEqual(["ping", "ok"]);
});

test("SIGINT interrupts a busy loop too, time after time", async () => {
  // The thread that catches it starts a moment after the kernel.
  await sleep(1000);
  for (let round = 0; round < 3; round++) {
    const { reply } = await whenStuck(session, BUSY, () => session.kernel.process.kill("SIGINT"));
    expect(reply.ename).toBe("KeyboardInterrupt");
  }
});
