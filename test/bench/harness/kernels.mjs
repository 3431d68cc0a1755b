// Every kernel is driven through the one client, in an empty folder of its own.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { KernelClient } from "../../../dist/kernel/client/client.js";
import { cellflowKernelSpec } from "../../../dist/kernel/kernelspec.js";
import { timed } from "./measure.mjs";
import { PEERS } from "./peers.mjs";

const SPECS = { cellflow: cellflowKernelSpec, ...PEERS };
export const KERNEL_NAMES = Object.keys(SPECS);

/** Where a machine sets this, Node parses every root certificate before it runs anything. No kernel here needs one. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const LOST_MESSAGE_MS = 5000;
const STUCK_MS = 180_000;

/** The value of `promise`, or nothing if it takes longer. */
function within(ms, promise) {
  let timer;
  const late = new Promise((resolve) => (timer = setTimeout(resolve, ms)));
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

const textOf = (output) => stripVTControlCharacters(output["text/plain"] ?? "").trim();

class Kernel {
  #onResult;
  #isUnchecked = false;

  constructor(name, client, startMs) {
    Object.assign(this, { name, client, startMs });
    client.subscribe(({ header, content }) => {
      // tslab prints a cell's result.
      if (name === "tslab" && header.msg_type === "stream")
        this.#onResult?.(textOf({ "text/plain": content.text }));
      if (header.msg_type === "execute_result") this.#onResult?.(textOf(content.data));
      this.#isUnchecked ||= /^Types were not checked/.test(content.data?.["text/plain"]);
    });
  }

  /** tslab now and then drops a message. That turn is taken again, and not held against it. */
  async #exchange(code, retries = this.name === "tslab" ? 2 : 0) {
    const patience = retries > 0 ? LOST_MESSAGE_MS : STUCK_MS;
    const answer = await within(
      patience,
      timed(() => this.client.execute(code)),
    );
    if (answer) return answer;
    assert.ok(retries > 0, `${this.name} did not answer within ${patience / 1000} s:\n${code.slice(0, 300)}`);
    console.error(`${this.name} did not answer a cell, which is sent again.`);
    return this.#exchange(code, retries - 1);
  }

  /** Runs a cell that has to succeed. The time is from sending it until the kernel has replied and is idle. */
  async run(code) {
    const [ms, { reply, messages }] = await this.#exchange(code);
    const outputs = messages.map(({ content }) => content.data ?? { "text/plain": content.text ?? "" });
    const text = outputs.map(textOf).filter(Boolean).join("\n");
    assert.equal(reply.status, "ok", `${this.name} failed: ${reply.evalue} ${text}\n${code.slice(0, 300)}`);
    return { ms, text, outputs };
  }

  /** The time and the result of a cell that has one. Deno sometimes sends it after saying that it is idle. */
  async evaluate(code) {
    let result;
    this.#onResult = (text) => (result = text);
    const { ms } = await this.run(code);
    if (result !== undefined) return { ms, result };
    const late = new Promise((resolve) => (this.#onResult = resolve));
    const [waited, text] = await timed(() => within(LOST_MESSAGE_MS, late));
    return { ms: ms + waited, result: text };
  }

  /** The time of a cell whose result has to be `expected`. */
  async expect(code, expected) {
    const { ms, result } = await this.evaluate(code);
    assert.equal(result, String(expected), `${this.name} gave ${result} and not ${expected} for\n${code}`);
    return ms;
  }

  /** cellflow checks types after a cell has ended. Waiting for that keeps it from slowing a peer's turn. */
  async finishChecking() {
    assert.match((await this.run("%typecheck")).text, /^typecheck warn/m);
    assert.ok(!this.#isUnchecked, "The kernel could not check types. Build it with `npm run build`.");
  }

  residentMegabytes() {
    return Number(execFileSync("ps", ["-o", "rss=", "-p", String(this.client.process.pid)])) / 1024;
  }
}

/** tslab now and then sends on a socket that it is still binding, and never answers. It is started again. */
async function start(name, cwd, retries = name === "tslab" ? 2 : 0) {
  const spec = SPECS[name]();
  try {
    return await timed(() => KernelClient.start(spec, { cwd, env }));
  } catch (error) {
    if (retries === 0) throw error;
    console.error(`${name} did not start, and is started again.`);
    return start(name, cwd, retries - 1);
  }
}

/** Starts the named kernels one after another, and ends them after `use`. */
export async function withKernels([name, ...others], use) {
  if (name === undefined) return use();
  const cwd = mkdtempSync(join(tmpdir(), "cellflow-bench-"));
  const [startMs, client] = await start(name, cwd);
  // tslab and Deno would outlive a benchmark that is interrupted.
  const kill = () => client.process.kill("SIGKILL");
  process.on("exit", kill);
  try {
    return await withKernels(others, (...kernels) => use(new Kernel(name, client, startMs), ...kernels));
  } finally {
    await client.shutdown();
    process.off("exit", kill);
    rmSync(cwd, { recursive: true, force: true });
  }
}
