import { totalmem } from "node:os";
import { fileURLToPath } from "node:url";

/** The part of Jupyter's kernel.json that says how to start and interrupt a kernel. */
export interface KernelSpec {
  readonly argv: readonly string[];
  readonly display_name?: string;
  readonly language?: string;
  readonly interrupt_mode?: "signal" | "message";
  readonly metadata?: Readonly<Record<string, unknown>>;
  readonly env?: Readonly<Record<string, string>>;
}

export const KERNEL_NAME = "cellflow";

/** Half of the machine, or of its container. Node's own limit is at most 4 GB, and below 8 GB it is left as it is. */
function heapFlag(): string[] {
  const megabytes = Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 ** 21);
  return megabytes > 4096 ? [`--max-old-space-size=${megabytes}`] : [];
}

/** Both paths are absolute, so the kernel starts whatever Jupyter's PATH holds. The build makes the .cjs. */
export function cellflowKernelSpec(node = process.execPath) {
  return {
    argv: [node, ...heapFlag(), fileURLToPath(new URL("./main.cjs", import.meta.url)), "{connection_file}"],
    display_name: "TypeScript (cellflow)",
    language: "typescript",
    interrupt_mode: "message",
    metadata: { debugger: true, supported_encryption: "curve" },
  } as const satisfies KernelSpec;
}
