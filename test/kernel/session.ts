// A real kernel, over real sockets, with its answers in a form that is easy to assert on. Needs dist/ built.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { KernelClient, type Response } from "../../kernel/client/client.js";
import type { LaunchOptions } from "../../kernel/client/launch.js";
import { cellflowKernelSpec, type KernelSpec } from "../../kernel/kernelspec.js";
import type { MimeBundle } from "../../src/render/bundle.js";

const KERNEL = fileURLToPath(new URL("../../dist/kernel/main.cjs", import.meta.url));

export const builtKernelSpec = (node = process.execPath): KernelSpec => ({
  ...cellflowKernelSpec(),
  argv: [node, KERNEL, "{connection_file}"],
});

export interface CellRun extends Response {
  /** The result's plain text. */
  readonly text: string | undefined;
  readonly result: MimeBundle | undefined;
  readonly displays: readonly MimeBundle[];
  readonly stdout: string;
  readonly stderr: string;
  /** The traceback, without colours. */
  readonly error: string | undefined;
}

export interface Session {
  readonly kernel: KernelClient;
  /** The kernel's working directory. */
  readonly directory: string;
  run(...request: Parameters<KernelClient["execute"]>): Promise<CellRun>;
  /** Ends the kernel, and removes the directory unless it was given. */
  stop(): Promise<void>;
}

export const temporaryFolder = () => realpathSync(mkdtempSync(join(tmpdir(), "cellflow-test-")));

function summarise(response: Response): CellRun {
  const contents = (type: string) =>
    response.messages.filter(({ header }) => header.msg_type === type).map(({ content }) => content);
  const printed = (stream: string) =>
    contents("stream")
      .flatMap(({ name, text }) => (name === stream ? [text] : []))
      .join("");
  const result = contents("execute_result")[0]?.data as MimeBundle | undefined;
  const traceback = response.reply.traceback as string[] | undefined;
  return {
    ...response,
    result,
    text: result?.["text/plain"] as string | undefined,
    displays: contents("display_data").map(({ data }) => data as MimeBundle),
    stdout: printed("stdout"),
    stderr: printed("stderr"),
    error: traceback && stripVTControlCharacters(traceback.join("\n")),
  };
}

export async function startSession(options: LaunchOptions & { spec?: KernelSpec } = {}): Promise<Session> {
  const directory = options.cwd ?? temporaryFolder();
  const kernel = await KernelClient.start(options.spec ?? builtKernelSpec(), {
    transport: "ipc",
    ...options,
    cwd: directory,
  });
  return {
    kernel,
    directory,
    run: async (...request) => summarise(await kernel.execute(...request)),
    async stop() {
      await kernel.shutdown();
      if (!options.cwd) rmSync(directory, { recursive: true, force: true });
    },
  };
}
