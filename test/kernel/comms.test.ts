import { afterAll, beforeAll, expect, test } from "vitest";
import { startSession } from "./session.js";

let session;
beforeAll(async () => (session = await startSession()));
afterAll(() => session.stop());

const commsIn = (messages) =>
  messages.flatMap(({ header, content, metadata, buffers }) =>
    header.msg_type.startsWith("comm_")
      ? { type: header.msg_type, ...content, metadata, buffers: buffers.map((each) => [...each]) }
      : [],
  );
const openComms = async (content = {}) =>
  (await session.kernel.request("comm_info_request", content)).reply.comms;

test("a comm that the front end opens carries data, metadata and buffers both ways, until it is closed", async () => {
  const { kernel } = session;
  await session.run(`const seen = [];
    comm.registerTarget("echo", (channel, { data }) => {
      channel.send({ hello: data.name });
      channel.onMessage(({ data, metadata, buffers }) => channel.send(data, { metadata, buffers: buffers.map((each) => each.subarray(1)) }));
      channel.onClose(({ data }) => seen.push(data, channel.isClosed));
    });`);
  const opened = await kernel.notify("comm_open", { comm_id: "e", target_name: "echo", data: { name: "x" } });
  expect(commsIn(opened)).toMatchObject([{ type: "comm_msg", comm_id: "e", data: { hello: "x" } }]);
  const extras = { metadata: { version: 2 }, buffers: [Uint8Array.of(1, 2, 255), Uint8Array.of(0)] };
  expect(commsIn(await kernel.notify("comm_msg", { comm_id: "e", data: { n: 1 } }, extras))).toEqual([
    { type: "comm_msg", comm_id: "e", data: { n: 1 }, metadata: { version: 2 }, buffers: [[2, 255], []] },
  ]);
  expect([await openComms(), await openComms({ target_name: "other" })]).toEqual([
    { e: { target_name: "echo" } },
    {},
  ]);
  await kernel.notify("comm_close", { comm_id: "e", data: { bye: 1 } });
  expect((await session.run("seen")).text).toBe("[ { bye: 1 }, true ]");
  expect([await openComms(), commsIn(await kernel.notify("comm_msg", { comm_id: "e", data: {} }))]).toEqual([
    {},
    [],
  ]);
});

test("a cell opens a comm and awaits its answer", async () => {
  const { kernel } = session;
  const onMessage = ({ header, content }) =>
    header.msg_type === "comm_open" &&
    kernel.notify("comm_msg", { comm_id: content.comm_id, data: { n: content.data.n + 1 } });
  const code = `const asking = comm.open("ask", { n: 1 }, { buffers: [new ArrayBuffer(1)] });
    const { data } = await new Promise((done) => asking.onMessage(done));
    asking.close();
    data.n`;
  const { text, messages } = await session.run(code, { onMessage });
  expect(text).toBe("2");
  expect(commsIn(messages)).toMatchObject([
    { type: "comm_open", target_name: "ask", buffers: [[0]] },
    { type: "comm_close" },
  ]);
  expect((await session.run('comm.open("a", [1])')).error).toContain("is an object");
  expect((await session.run("asking.send({})")).error).toContain('The comm to "ask" is closed');
  expect((await session.run('comm.open("a", {}, { buffers: ["text"] })')).error).toContain(
    "ArrayBuffers or typed arrays",
  );
});

test("a target that throws has its comm closed, and one that loops ends on an interrupt", async () => {
  const { kernel } = session;
  let printed = "";
  kernel.subscribe(({ content }) => (printed += content.text ?? ""));
  await session.run(`comm.registerTarget("bad", () => { throw new Error("not today"); });
    comm.registerTarget("loop", () => { console.log("looping"); for (;;); });`);
  expect(commsIn(await kernel.notify("comm_open", { comm_id: "b", target_name: "bad" }))).toMatchObject([
    { type: "comm_close" },
  ]);
  const looping = kernel.notify("comm_open", { comm_id: "l", target_name: "loop" });
  await expect.poll(() => printed, { timeout: 20_000 }).toMatch(/not today[^]*looping/);
  await kernel.interrupt();
  expect((await looping).at(-1).content).toEqual({ execution_state: "idle" });
  expect((await session.run("1 + 1")).text).toBe("2");
});
