// Child processes and native code write to descriptors 1 and 2, past `process.stdout`. Node has no dup2, but a file
// that is opened gets the lowest free descriptor. So those two become files, which the runner reads.
import { spawn } from "node:child_process";
import { closeSync, fstatSync, ftruncateSync, openSync, readSync, unlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import { setInterval } from "node:timers";
import type { StreamName } from "../protocol/bridge.js";

const POLL_MS = 100;
const CHUNK_BYTES = 2 ** 16;
/** A file that has been read to its end is emptied once it is this long. */
const MOST_KEPT_BYTES = 2 ** 24;

/**
 * Call before any thread starts, or that may take the freed descriptors. Gives the descriptor of the log, or nothing
 * if the descriptors stay as they are.
 */
export function redirectNativeOutput(): number | undefined {
  if (process.platform === "win32") return undefined;
  const [out, err] = ["out", "err"].map((name) =>
    join(tmpdir(), `cellflow-${process.pid}-${Math.random().toString(36).slice(2)}.${name}`),
  ) as [string, string];
  const made: string[] = [];
  try {
    for (const path of [out, err]) {
      closeSync(openSync(path, "wx", 0o600));
      made.push(path);
    }
    // This shell keeps the real stderr open as the log. If the kernel crashes, it adds the kernel's last words.
    const lastWords = openSync(err, "r");
    const keeper = spawn("/bin/sh", ["-c", "trap '' INT; cat; tail -c 4000 <&3"], {
      stdio: ["pipe", 2, "ignore", lastWords],
      env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    });
    closeSync(lastWords);
    keeper.on("error", () => {}).unref();
    const log = keeper.pid && (keeper.stdin as unknown as { _handle: { fd: number } })._handle.fd;
    if (!log) return undefined;
    for (const [index, path] of [out, err].entries()) {
      closeSync(index + 1);
      openSync(path, "a+");
    }
    process.on("exit", () => ftruncateSync(2));
    return log;
  } catch {
    // With no place for the files, such output goes to the log.
    return undefined;
  } finally {
    for (const path of made) unlinkSync(path);
  }
}

/** Prints what is written to the two files, and gives the function that does so at once. */
export function followNativeOutput(
  isRedirected: boolean,
  print: (name: StreamName, text: string) => void,
): () => void {
  if (!isRedirected) return () => {};
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const files = (["stdout", "stderr"] as const).map((name, index) => ({
    name,
    fd: index + 1,
    position: 0,
    decoder: new StringDecoder("utf8"),
  }));
  const drain = () => {
    for (const file of files) {
      // Not to the file's end, which a child may keep moving.
      const { size } = fstatSync(file.fd);
      // `echo > /dev/stderr` empties the file first.
      if (size < file.position) file.position = 0;
      for (let length = 1; length > 0 && file.position < size;) {
        file.position += length = readSync(file.fd, chunk, 0, CHUNK_BYTES, file.position);
        print(file.name, file.decoder.write(chunk.subarray(0, length)));
      }
      if (file.position > MOST_KEPT_BYTES && fstatSync(file.fd).size === file.position)
        ftruncateSync(file.fd, (file.position = 0));
    }
  };
  setInterval(drain, POLL_MS).unref();
  return drain;
}
