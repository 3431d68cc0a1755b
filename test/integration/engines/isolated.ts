// Engines run in a network namespace that has only loopback, so that no test can reach beyond this machine.
// The namespace also tells which processes a test started.
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { builtKernelSpec, startSession, type Session } from "../../kernel/session.js";

export const ENGINES = fileURLToPath(new URL("../../../.venv-engines", import.meta.url));

const LOOPBACK_UP = `
import fcntl, os, socket, struct, sys
SIOCSIFFLAGS, IFF_UP = 0x8914, 1
fcntl.ioctl(socket.socket(), SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
os.execvp(sys.argv[1], sys.argv[1:])`;

/** Goes before a command. */
export const ISOLATED = ["unshare", "--map-root-user", "--net", "python3", "-c", LOOPBACK_UP];

export function startIsolated(wrapper: readonly string[] = []): Promise<Session> {
  const spec = builtKernelSpec();
  const env = { ...process.env, CELLFLOW_ENGINES: ENGINES, CELLFLOW_PYTHON: "" };
  return startSession({ env, spec: { ...spec, argv: [...ISOLATED, ...wrapper, ...spec.argv] } });
}

/** Gives a function that lists the command lines of the processes in the kernel's namespace, by their ids. */
export function watchProcesses({ kernel }: Session): () => Map<number, string> {
  const namespace = readlinkSync(`/proc/${kernel.process.pid}/ns/net`);
  const describe = (id: string): [number, string][] => {
    try {
      const isOurs = readlinkSync(`/proc/${id}/ns/net`) === namespace;
      return isOurs ? [[Number(id), readFileSync(`/proc/${id}/cmdline`, "utf8").replaceAll("\0", " ")]] : [];
    } catch {
      return [];
    }
  };
  return () =>
    new Map(
      readdirSync("/proc")
        .filter((name) => /^\d+$/.test(name))
        .flatMap(describe),
    );
}

/** The TCP sockets that listen in the kernel's namespace on any address but loopback. */
export function publicListeners({ kernel }: Session): string[] {
  const rows = ["tcp", "tcp6"].flatMap((table) =>
    readFileSync(`/proc/${kernel.process.pid}/net/${table}`, "utf8").split("\n"),
  );
  const addresses = rows
    .map((row) => row.trim().split(/\s+/))
    .flatMap(([, address, , state]) => (state === "0A" ? [address!] : []));
  return addresses.filter((address) => !/(0100007F|^0{24}01000000):/.test(address));
}
