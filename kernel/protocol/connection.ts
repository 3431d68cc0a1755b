import { readFileSync } from "node:fs";

export const CHANNELS = ["shell", "control", "stdin", "iopub", "hb"] as const;
export type Channel = (typeof CHANNELS)[number];

/** Jupyter's connection file. */
export type Connection = Record<`${Channel}_port`, number> & {
  readonly transport: "tcp" | "ipc";
  readonly ip: string;
  readonly key: string;
  readonly signature_scheme: string;
  /** With it, every socket is encrypted with CurveZMQ. */
  readonly curve_secretkey?: string;
  readonly curve_publickey?: string;
};

export function readConnection(path: string): Connection {
  try {
    const defaults = { transport: "tcp", ip: "127.0.0.1", signature_scheme: "hmac-sha256" };
    const connection = { ...defaults, ...JSON.parse(readFileSync(path, "utf8").trim()) } as Connection;
    const portless = CHANNELS.find((channel) => !Number.isInteger(connection[`${channel}_port`]));
    if (portless) throw new Error(`it gives no ${portless}_port`);
    if (typeof connection.key !== "string") throw new Error("it gives no key");
    if (
      (connection.curve_publickey || connection.curve_secretkey) &&
      connection.curve_secretkey?.length !== 40
    )
      throw new Error("its curve_secretkey is not 40 characters of Z85");
    return connection;
  } catch (cause) {
    throw new Error(`Cannot use the connection file ${path}: ${(cause as Error).message}`, { cause });
  }
}

export function addressOf(connection: Connection, channel: Channel): string {
  const { transport, ip } = connection;
  const port = connection[`${channel}_port`];
  if (transport === "ipc") return `ipc://${ip}-${port}`;
  const host = ip === "localhost" ? "127.0.0.1" : ip.includes(":") ? `[${ip}]` : ip;
  return `${transport}://${host}:${port}`;
}
