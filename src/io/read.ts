import { readFileSync } from "node:fs";
import type { DataFrame } from "nodejs-polars";
import { noteFileRead } from "../memory/file-reads.js";
import { polars } from "../polars/load.js";

function bytesOf(path: string): Buffer {
  noteFileRead(path);
  return readFileSync(path);
}

export const read = {
  csv: async (path: string): Promise<DataFrame> => polars().readCSV(bytesOf(path), { ignoreErrors: false }),
  parquet: async (path: string): Promise<DataFrame> => polars().readParquet(bytesOf(path)),
  ipc: async (path: string): Promise<DataFrame> => polars().readIPC(bytesOf(path)),
};
