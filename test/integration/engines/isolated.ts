// A kernel in a network namespace of its own, which also tells which processes a test started.
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { builtKernelSpec, startSession, type Session } from "../../kernel/session.js";
import { ENGINES, ENVIRONMENT, ISOLATED } from "./namespace.mjs";

export { ENGINES, ENVIRONMENT, ISOLATED };

export function startIsolated(variables = {}): Promise<Session> {
  const spec = builtKernelSpec();
  return startSession({
    env: { ...ENVIRONMENT, ...variables },
    spec: { ...spec, argv: [...ISOLATED, ...spec.argv] },
  });
}

/** The shell that keeps a kernel's log, and its child. They end with the kernel. */
const KERNEL_LOG = /^(\/bin\/sh -c trap '' INT; cat;|cat $)/;

/** Gives a function that lists the command lines of the processes in that one's namespace, by their ids. */
export function watchProcesses(member: Session | number): () => Map<number, string> {
  const namespace = readlinkSync(
    `/proc/${typeof member === "number" ? member : member.kernel.process.pid}/ns/net`,
  );
  const describe = (id: string): [number, string][] => {
    try {
      if (readlinkSync(`/proc/${id}/ns/net`) !== namespace) return [];
      const command = readFileSync(`/proc/${id}/cmdline`, "utf8").replaceAll("\0", " ");
      return KERNEL_LOG.test(command) ? [] : [[Number(id), command]];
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

/** Where the processes in the kernel's namespace listen for TCP: "loopback", or an address as Linux writes it. */
export function listeners(session: Session): string[] {
  const sockets = new Set([...watchProcesses(session)().keys()].flatMap(openFiles));
  const addresses = ["tcp", "tcp6"]
    .flatMap((table) => readFileSync(`/proc/${session.kernel.process.pid}/net/${table}`, "utf8").split("\n"))
    .map((row) => row.trim().split(/\s+/))
    .filter((fields) => fields[3] === "0A" && sockets.has(`socket:[${fields[9]}]`))
    .map(([, address]) => (/(0100007F|^0{24}01000000):/.test(address!) ? "loopback" : address!));
  return [...new Set(addresses)];
}

/** Processes end, and files close, while they are looked at. */
function unlessGone(look: () => string[]): string[] {
  try {
    return look();
  } catch {
    return [];
  }
}

const openFiles = (id: number): string[] =>
  unlessGone(() => readdirSync(`/proc/${id}/fd`)).flatMap((fd) =>
    unlessGone(() => [readlinkSync(`/proc/${id}/fd/${fd}`)]),
  );
