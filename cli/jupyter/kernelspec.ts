import { join, resolve } from "node:path";
import { cellflowKernelSpec, KERNEL_NAME } from "../../kernel/kernelspec.js";
import { writeAtomically } from "../files.js";

/** Registers the kernel in one of Jupyter's data directories, and gives the kernelspec's folder. */
export function writeKernelSpec(dataDirectory: string): string {
  const folder = resolve(dataDirectory, "kernels", KERNEL_NAME);
  writeAtomically(join(folder, "kernel.json"), `${JSON.stringify(cellflowKernelSpec(), null, 2)}\n`);
  writeAtomically(join(folder, "logo-svg.svg"), LOGO);
  return folder;
}

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 64">
  <rect width="64" height="64" rx="12" fill="#3178c6"/>
  <path d="M17 18C34 18 30 32 47 32C30 32 34 46 17 46" fill="none" stroke="#fff" stroke-width="3.5"/>
  <path d="M13 15h9v6h-9zM13 43h9v6h-9zM42 29h9v6h-9z" fill="#fff" stroke="#fff" stroke-width="7" stroke-linejoin="round"/>
</svg>
`;
