/** Held here, since a cell may replace the global. Importing "node:process" would open all three standard streams. */
export const { process } = globalThis;
