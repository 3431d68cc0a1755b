import { spawn, type ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { KernelSpec } from "../kernelspec.js";
import { CHANNELS, type Connection } from "../protocol/connection.js";

export interface LaunchOptions {
  /** The kernel's working directory. */
  readonly cwd?: string;
  /** Its whole environment, to which the kernelspec's is added. By default, ours. */
  readonly env?: NodeJS.ProcessEnv;
  /** By default tcp on loopback, which every kernel speaks. */
  readonly transport?: Connection["transport"];
}

export interface LaunchedKernel {
  readonly process: ChildProcess;
  readonly connection: Connection;
}

/** The longest socket path that every Unix takes. */
const MAX_SOCKET_PATH = 100;

async function freePorts(): Promise<number[]> {
  const servers = CHANNELS.map(() => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** Starts a kernel's process as Jupyter would. Its connection file is removed when it ends. */
export async function launchKernel(spec: KernelSpec, options: LaunchOptions): Promise<LaunchedKernel> {
  const folder = mkdtempSync(join(tmpdir(), "cellflow-kernel-"));
  const socketPath = join(folder, "socket");
  const ipc =
    options.transport === "ipc" && process.platform !== "win32" && socketPath.length < MAX_SOCKET_PATH;
  const ports = ipc ? CHANNELS.map((_, index) => index + 1) : await freePorts();
  const connection = {
    transport: ipc ? "ipc" : "tcp",
    ip: ipc ? socketPath : "127.0.0.1",
    key: randomUUID(),
    signature_scheme: "hmac-sha256",
    ...Object.fromEntries(CHANNELS.map((channel, index) => [`${channel}_port`, ports[index]])),
  } as Connection;
  const file = join(folder, "connection.json");
  writeFileSync(file, JSON.stringify(connection), { mode: 0o600 });

  const [command = "", ...args] = spec.argv.map((word) => word.replace("{connection_file}", () => file));
  const child = spawn(command, args, {
    cwd: options.cwd,
    env: { ...(options.env ?? process.env), ...spec.env, JPY_PARENT_PID: String(process.pid) },
    stdio: ["ignore", "pipe", "pipe"],
    // In a group of its own, Ctrl-C at the terminal reaches the client alone.
    detached: process.platform !== "win32",
  });
  const cleanUp = () => rmSync(folder, { recursive: true, force: true });
  child.once("exit", cleanUp).once("error", cleanUp);
  return { process: child, connection };
}
