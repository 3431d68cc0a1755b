import { fileURLToPath } from "node:url";

/** The part of Jupyter's kernel.json that says how to start and interrupt a kernel. */
export interface KernelSpec {
  readonly argv: readonly string[];
  readonly display_name?: string;
  readonly language?: string;
  readonly interrupt_mode?: "signal" | "message";
  readonly env?: Readonly<Record<string, string>>;
}

export const KERNEL_NAME = "cellflow";

/** Both paths are absolute, so the kernel starts whatever Jupyter's PATH holds. The build makes the .cjs. */
export function cellflowKernelSpec(node = process.execPath) {
  return {
    argv: [node, fileURLToPath(new URL("./main.cjs", import.meta.url)), "{connection_file}"],
    display_name: "TypeScript (cellflow)",
    language: "typescript",
    interrupt_mode: "message",
  } as const satisfies KernelSpec;
}
