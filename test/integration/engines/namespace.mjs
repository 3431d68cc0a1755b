// Engines run in a network namespace that has only loopback, so that no test or benchmark can reach beyond this machine.
import { fileURLToPath } from "node:url";

export const ENGINES = fileURLToPath(new URL("../../../.venv-engines", import.meta.url));

const LOOPBACK_UP = `
import fcntl, os, socket, struct, sys
SIOCSIFFLAGS, IFF_UP = 0x8914, 1
fcntl.ioctl(socket.socket(), SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
os.execvp(sys.argv[1], sys.argv[1:])`;

/** Goes before a command. */
export const ISOLATED = ["unshare", "--map-root-user", "--net", "python3", "-c", LOOPBACK_UP];

export const ENVIRONMENT = { ...process.env, CELLFLOW_ENGINES: ENGINES, CELLFLOW_PYTHON: "" };
