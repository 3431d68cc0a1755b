import { expect, onTestFinished, test } from "vitest";
import { murmur2 } from "../../kernel/debug/cell-sources.js";
import { startSession } from "./session.js";

const SHOP = `%%module shop
const VAT = 2;
function _taxed(n: number) {
  return n * VAT;
}
function sales() { return pl.DataFrame({ sold: [1, 2] }); }
function total(sales: pl.DataFrame) {
  const sum = sales.getColumn("sold").sum();
  const taxed = _taxed(sum);
  return taxed + bonus;
}`;
const HALF = "%%mutate total as half\nconst halved = it / 2;\nhalved";

async function debugged(...cells) {
  const session = await startSession();
  onTestFinished(() => session.stop());
  const { kernel } = session;
  for (const cell of ["%typecheck off", "const bonus = 10;", ...cells]) await session.run(cell);
  const stops = [];
  kernel.subscribe(({ content }) => content.event === "stopped" && stops.push(content.body));
  const send = async (command, given = {}) =>
    (
      await kernel.request(
        "debug_request",
        { type: "request", seq: 1, command, arguments: given },
        { channel: "control" },
      )
    ).reply;
  async function ask(command, given = {}) {
    const { success, message, body } = await send(command, given);
    expect(success, message).toBe(true);
    return body;
  }
  await ask("initialize");
  await ask("attach");
  return {
    ...session,
    send,
    ask,
    async breakAt(code, ...lines) {
      const { sourcePath: path } = await ask("dumpCell", { code });
      await ask("setBreakpoints", { source: { path }, breakpoints: lines.map((line) => ({ line })) });
      return path;
    },
    /** Waits for the next stop, and gives its reason and each frame's name and line. */
    async stopped() {
      await expect.poll(() => stops.length, { timeout: 20_000 }).toBe(1);
      const { stackFrames } = await ask("stackTrace");
      return [stops.pop().reason, ...stackFrames.map(({ name, line }) => `${name}:${line}`)].join(" ");
    },
    async variables(variablesReference) {
      const { variables } = await ask("variables", { variablesReference });
      return Object.fromEntries(variables.map((each) => [each.name, each]));
    },
  };
}

test("paths are hashed as front ends hash them", () => {
  const hashes = ["21", "foobar", "abc"].map((text) => murmur2(text, 0x9747b28c) | 0);
  expect(hashes).toEqual([-973932308, -790332482, 479470107]);
});

test("a breakpoint in a remembered node stops it, with its stack, variables and steps", async () => {
  const { ask, send, run, breakAt, stopped, variables } = await debugged(SHOP, "total");
  const path = await breakAt(SHOP, 9);
  const running = run("total");
  expect(await stopped()).toBe("breakpoint total:9");
  expect((await ask("source", { source: (await ask("stackTrace")).stackFrames[0].source })).content).toBe(
    SHOP,
  );
  expect(await ask("debugInfo")).toMatchObject({ stoppedThreads: [1], breakpoints: [{ source: path }] });

  const { scopes } = await ask("scopes", { frameId: 1 });
  const locals = await variables(scopes[0].variablesReference);
  expect([locals.sum.value, locals.sales.value]).toEqual(["3", "DataFrame of 2 rows: sold"]);
  expect((await variables(locals.sales.variablesReference)).sold.value).toBe("Series of 2: [ 1, 2 ]");
  expect(Object.keys(await variables(scopes[1].variablesReference)).sort()).toEqual(
    expect.arrayContaining(["VAT", "_taxed"]),
  );
  expect(
    (await ask("richInspectVariables", { variableName: "sales", frameId: 1 })).data["text/html"],
  ).toContain("sold");
  expect(
    (await ask("evaluate", { expression: "sum + bonus + pl.Series([1]).length", frameId: 1 })).result,
  ).toBe("14");
  expect((await send("evaluate", { expression: "nothing", frameId: 1 })).message).toContain(
    "nothing is not defined",
  );

  await ask("stepIn");
  expect(await stopped()).toBe("step _taxed:4 total:9");
  await ask("stepOut");
  expect(await stopped()).toBe("step total:10");
  await ask("next");
  expect(await stopped()).toBe("step total:10");
  await ask("next");
  expect((await running).text).toBe("16");
  await breakAt(SHOP);
  expect((await run("total + 1")).text).toBe("17");
  expect((await ask("inspectVariables")).variables).toMatchObject([{ name: "bonus", value: "10" }]);
});

test("it stops in a mutation, a helper and a plain cell with magics, and nowhere else", async () => {
  const { ask, run, breakAt, stopped } = await debugged(SHOP, HALF, "total");
  const plain = "const a = 1;\nconst b = 2;\n%show total\nconst c = 3;\nc";
  await breakAt(plain, 2, 5);
  await breakAt(SHOP, 4);
  await breakAt(HALF, 2);
  const running = run(plain);
  for (const place of ["In[6]:2", "_taxed:4 total:9", "half:2", "In[6]:5"]) {
    expect(await stopped()).toBe(`breakpoint ${place}`);
    await ask("continue");
  }
  expect((await running).text).toBe("3");
});

test("it stops on a throw, and an interrupt or a disconnect frees the kernel", async () => {
  const { ask, run, kernel, stopped, send } = await debugged(
    "%%module m\nfunction f() {\n  throw new Error('no');\n}",
  );
  await ask("setExceptionBreakpoints", { filters: ["raised"] });
  const failing = run("f");
  expect(await stopped()).toBe("exception f:3");
  await ask("continue");
  expect((await failing).error).toContain("no");

  const looping = run("for (;;) {\n  debugger;\n}");
  expect(await stopped()).toMatch(/^breakpoint .*:2$/);
  await kernel.interrupt();
  expect((await looping).error).toContain("interrupted");

  const left = run("0;\ndebugger;\n1 + 1");
  await stopped();
  await ask("disconnect");
  expect((await left).text).toBe("2");
  expect((await send("stackTrace")).success).toBe(false);
});
