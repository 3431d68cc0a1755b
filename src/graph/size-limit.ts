import { CellflowError } from "../base/errors.js";

/** A node takes about a kilobyte, so several million would end the process for lack of heap. */
const MAX_NODES = 500_000;

export function refuseTooManyNodes(count: number): void {
  if (count <= MAX_NODES) return;
  throw new CellflowError(
    `A flow may have ${MAX_NODES.toLocaleString("en")} nodes, and this would make at least ${count.toLocaleString("en")}. ` +
      "Keep many values in one frame, or fan out over them with parallelizable().",
  );
}
