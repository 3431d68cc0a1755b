import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { STUCK_CELLS, whenStuck } from "./interrupt-cases.js";
import { builtKernelSpec, startSession, temporaryFolder } from "./session.js";

const folder = temporaryFolder();
afterAll(() => rmSync(folder, { recursive: true }));

const KERNEL = builtKernelSpec().argv[1]!;
const CONNECTION = {
  transport: "ipc",
  ip: join(folder, "s"),
  key: "k",
  shell_port: 1,
  control_port: 2,
  stdin_port: 3,
  iopub_port: 4,
  hb_port: 5,
};

test("a shutdown is answered and ends the process cleanly, even in a busy cell", async () => {
  const session = await startSession();
  let answer: Promise<{ reply: object }> | undefined;
  const shutDown = () =>
    (answer = session.kernel.request("shutdown_request", { restart: true }, { channel: "control" }));
  await whenStuck(session, `setInterval(() => {}, 10); ${STUCK_CELLS["a busy loop"]}`, shutDown).catch(
    () => {},
  );
  expect((await answer)?.reply).toEqual({ status: "ok", restart: true });
  expect([await session.kernel.exited, session.kernel.log]).toEqual([0, ""]);
  await session.stop();
});

test("the kernel ends when its parent does", async () => {
  const file = join(folder, "orphan.json");
  writeFileSync(file, JSON.stringify(CONNECTION));
  const script = `const [, kernel, file, socket] = process.argv;
    require("child_process").spawn(process.execPath, [kernel, file], { stdio: "inherit", detached: true });
    setInterval(() => require("fs").existsSync(socket) && process.exit(console.log("bound")), 10);`;
  const parent = spawn(process.execPath, ["-e", script, KERNEL, file, `${CONNECTION.ip}-5`]);
  let printed = "";
  for (const stream of [parent.stdout, parent.stderr]) stream.on("data", (text) => (printed += text));
  // The kernel holds the same pipes, so they close only when it has ended too.
  await once(parent, "close");
  expect(printed).toBe("bound\n");
});

test.each([
  ["is not JSON", "{", /Cannot use the connection file/],
  ["has no ports", '{ "key": "k" }', /gives no shell_port/],
  [
    "names an unknown signature scheme",
    JSON.stringify({ ...CONNECTION, signature_scheme: "hmac-x" }),
    /hmac-x/,
  ],
  [
    "names an address that cannot be bound",
    JSON.stringify({ ...CONNECTION, ip: join(folder, "no/s") }),
    /Cannot listen on/,
  ],
])("a connection file that %s is refused with the reason", (_, text, reason) => {
  const file = join(folder, "bad.json");
  writeFileSync(file, text);
  const { status, stderr } = spawnSync(process.execPath, [KERNEL, file], { encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringMatching(reason)]);
});
