import { getHeapStatistics } from "node:v8";
import { collectGarbage } from "../../tracking/garbage.js";

const LEAST_GROWTH = 2 ** 25;

function bytesInUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

/** Measures what cannot be walked, such as a closure, by how much the live heap has grown. */
export class HeapGrowth {
  private live = bytesInUse();

  /** The growth since the last result above 0. Small growth adds up first, since measuring takes a collection. */
  take(): number {
    this.live = Math.min(this.live, bytesInUse());
    if (bytesInUse() - this.live < Math.max(LEAST_GROWTH, this.live / 16)) return 0;
    collectGarbage();
    const before = this.live;
    this.live = bytesInUse();
    return Math.max(0, this.live - before);
  }
}
