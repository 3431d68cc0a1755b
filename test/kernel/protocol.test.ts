import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { addressOf } from "../../kernel/protocol/connection.js";
import { Wire } from "../../kernel/protocol/wire.js";
import { zmq } from "../../kernel/protocol/zeromq.js";
import { startSession, type Session } from "./session.js";

let session: Session;
beforeAll(async () => void (session = await startSession({ transport: "tcp" })));
afterAll(() => session.stop());

const ask = async (type: string, content = {}) =>
  (await session.kernel.request(`${type}_request`, content)).reply;

describe("execute", () => {
  test("publishes busy, the input, the result and idle, in that order", async () => {
    const { messages, reply, text } = await session.run("const answer: number = 6 * 7; answer");
    expect(messages.map(({ header }) => header.msg_type)).toEqual([
      "status",
      "execute_input",
      "execute_result",
      "status",
    ]);
    expect(messages[2]!.content.execution_count).toBe(reply.execution_count);
    expect(text).toBe("42");
  });

  test("shows nothing for undefined, but shows null", async () => {
    expect((await session.run("undefined")).result).toBeUndefined();
    expect((await session.run("null")).text).toBe("null");
  });

  test("a silent request runs, publishes no output and is not counted", async () => {
    const count = (await session.run("1")).reply.execution_count;
    const silent = await session.run('const quiet = 5; console.log("x"); display(1); 2', {
      content: { silent: true },
    });
    expect(silent.messages.map(({ header }) => header.msg_type)).toEqual(["status", "status"]);
    const unstored = await session.run("quiet", { content: { store_history: false } });
    expect([silent.reply.execution_count, unstored.reply.execution_count, unstored.text]).toEqual([
      count,
      count,
      "5",
    ]);
  });

  test("evaluates each user expression after the cell, and one may fail alone", async () => {
    const user_expressions = { double: "base * 2", broken: "no_such_name" };
    expect((await session.run("const base = 4", { content: { user_expressions } })).reply).toMatchObject({
      status: "ok",
      user_expressions: {
        double: { data: { "text/plain": "8" } },
        broken: { status: "error", ename: "ReferenceError" },
      },
    });
  });

  test("an error names the cell and the line, and none of our frames", async () => {
    const { error, reply } = await session.run('const one = 1;\nthrow new RangeError("too far")');
    expect(reply).toMatchObject({ status: "error", ename: "RangeError", evalue: "too far" });
    expect(error).toMatch(new RegExp(`In\\[${reply.execution_count}\\]\\D+2`));
    expect(error).not.toMatch(/dist|node:/);
  });

  test("stop_on_error aborts the cells that were sent behind a failed one, and only those", async () => {
    const content = { stop_on_error: true };
    const runs = await Promise.all(
      ["let reached = 0", "throw 1", "reached = 1"].map((code) => session.run(code, { content })),
    );
    expect(runs.map(({ reply }) => reply.status)).toEqual(["ok", "error", "aborted"]);
    expect((await session.run("reached")).text).toBe("0");
    const carriedOn = await Promise.all(["throw 1", "2"].map((code) => session.run(code)));
    expect(carriedOn[1]!.text).toBe("2");
  });

  test("a deletion that comes with an aborted request still retires the cell's module", async () => {
    await session.run("%%cell_to_module doomed\nfunction doomed_node() { return 1; }", {
      metadata: { cellId: "a" },
    });
    expect((await session.run("doomed_node")).text).toBe("1");
    await Promise.all([
      session.run("throw 1", { content: { stop_on_error: true } }),
      session.run("1", { metadata: { cellId: "b", deletedCells: ["a"] } }),
    ]);
    expect((await session.run("doomed_node")).reply.ename).toBe("ReferenceError");
  });

  test("name? opens the pager", async () => {
    await session.run("const described = [1, 2]");
    expect((await session.run("described?")).reply.payload).toMatchObject([
      { source: "page", data: { "text/plain": expect.stringContaining("described") } },
    ]);
  });
});

describe("prompt", () => {
  test("asks the client and gives its answer, or the fallback for an empty one", async () => {
    const asked: unknown[] = [];
    const answers = ["Ada", "", "secret"];
    const code = 'console.log(prompt("Name?"), prompt("City?", "Oslo"), prompt("Key:", { password: true }))';
    const { stdout } = await session.run(code, {
      onInput: (...request) => answers[asked.push(request) - 1]!,
    });
    expect(stdout).toBe("Ada Oslo secret\n");
    expect(asked).toEqual([
      ["Name? ", false],
      ["City? [Oslo] ", false],
      ["Key: ", true],
    ]);
  });

  test("says so when the client takes no input", async () => {
    expect((await session.run('prompt("Name?")')).error).toContain("needs a front end that takes input");
  });
});

test("completion and inspection count code points", async () => {
  await session.run("const zebra_count = 3");
  const code = '"😀😀"; zebra_c + 1';
  expect(await ask("complete", { code, cursor_pos: 13 })).toMatchObject({
    matches: ["zebra_count"],
    cursor_start: 6,
    cursor_end: 13,
  });
  const inspected = await ask("inspect", { code: '"😀😀😀😀😀😀😀😀"; zebra_count', cursor_pos: 14 });
  expect(inspected).toMatchObject({
    found: true,
    data: { "text/plain": expect.stringContaining("zebra_count") },
  });
  expect(await ask("inspect", { code: "nothing_here", cursor_pos: 3 })).toMatchObject({ found: false });
});

test.each([
  ["", "complete"],
  ["const a: number = 1", "complete"],
  ["await 1 // why", "complete"],
  ["%show a b\n5 % 2", "complete"],
  ["function f() {", "incomplete"],
  ["function f() { // why", "incomplete"],
  ["f(1,", "incomplete"],
  ["const a =", "incomplete"],
  ["frame.", "incomplete"],
  ["`open", "incomplete"],
  ["`open ${1", "incomplete"],
  ["/* open", "incomplete"],
  ["@tag({})", "incomplete"],
  ["%%cell_to_module m\nfunction f() {}", "incomplete"],
  ["%%cell_to_module m\nfunction f() {\n", "incomplete"],
  ["%%cell_to_module m\nfunction f() {}\n", "complete"],
  ["'open", "invalid"],
  ["1 +* 2", "invalid"],
  ["f(1))", "invalid"],
])("is_complete finds %j %s", async (code, status) => {
  expect((await ask("is_complete", { code })).status).toBe(status);
});

test("history gives the latest cells, a range, or those that match", async () => {
  const line = (await session.run("700 + 1")).reply.execution_count as number;
  for (const code of ["700 + 2", "700 + 1"]) await session.run(code);
  const history = async (content: object) => (await ask("history", content)).history;
  expect(await history({ hist_access_type: "tail", n: 1, output: true })).toEqual([
    [1, line + 2, ["700 + 1", "701"]],
  ]);
  expect(await history({ hist_access_type: "range", start: line, stop: line + 1 })).toEqual([
    [1, line, "700 + 1"],
  ]);
  expect(await history({ hist_access_type: "search", pattern: "7?0*", unique: true })).toEqual([
    [1, line + 1, "700 + 2"],
    [1, line + 2, "700 + 1"],
  ]);
});

test("a comm to an unknown target is closed at once", async () => {
  const closed: unknown[] = [];
  session.kernel.subscribe(
    ({ header, content }) => header.msg_type === "comm_close" && closed.push(content.comm_id),
  );
  session.kernel.notify("comm_open", { comm_id: "c1", target_name: "jupyter.widget.control", data: {} });
  expect(await ask("comm_info")).toEqual({ status: "ok", comms: {} });
  expect(closed).toEqual(["c1"]);
});

test("a request that is unknown or has no code gets an error reply", async () => {
  for (const type of ["teleport", "execute", "complete"])
    expect((await ask(type)).ename).toBe("ProtocolError");
});

test("wrongly signed, replayed and malformed messages are dropped, and the kernel lives on", async () => {
  await session.run("let hits = 0");
  const { connection } = session.kernel;
  const wire = new Wire(connection);
  const hit = wire.encode("execute_request", { code: "hits++" });
  const last = wire.encode("kernel_info_request", {});
  const socket = new zmq.Dealer({ linger: 0 });
  socket.connect(addressOf(connection, "shell"));
  for (const frames of [
    hit.frames,
    hit.frames,
    new Wire({ ...connection, key: "wrong" }).encode("execute_request", { code: "hits++" }).frames,
    new Wire({ ...connection, key: "" }).encode("execute_request", { code: "hits++" }).frames,
    wire.encode("execute_request", "{ not json").frames,
    wire.encode("execute_request", "null").frames,
    hit.frames.slice(0, 3),
    ["noise"],
    last.frames,
  ]) {
    await socket.send(frames);
  }
  const answered = [wire.decode(await socket.receive()), wire.decode(await socket.receive())];
  socket.close();
  expect(answered.map(({ parent }) => parent.msg_id)).toEqual([hit.id, last.id]);
  expect((await session.run("hits")).text).toBe("1");
});
