import { existsSync, readFileSync, statSync } from "node:fs";
import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import { messageOf } from "../errors.js";
import { polars } from "../polars/load.js";
import type { InputFile } from "./file.js";
import type { ReadOptions } from "./options.js";

/** Also takes a pattern such as `parts/*.parquet`, or a folder, with `key=value` folders as columns. */
export async function readParquet(
  file: InputFile,
  { lazy }: ReadOptions,
): Promise<DataFrame | LazyDataFrame> {
  const glob = !existsSync(file.path) && /[*?]/.test(file.path);
  const isFolder = statSync(file.path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (!glob && !isFolder) file.requireFile();
  return orExplain<DataFrame | LazyDataFrame>(file, "Parquet", () => {
    const scan = polars().scanParquet(file.path, { glob, hivePartitioning: isFolder });
    return lazy ? opened(scan) : scan.collect();
  });
}

/** Takes Arrow's file format (Feather 2) and its stream format. */
export async function readIpc(file: InputFile, { lazy }: ReadOptions): Promise<DataFrame | LazyDataFrame> {
  const pl = polars();
  const isStream = file.head(4).toString("hex") === "ffffffff";
  return orExplain<DataFrame | LazyDataFrame>(file, "Arrow", () => {
    if (lazy && !isStream) return opened(pl.scanIPC(file.pattern));
    // From a copy: a frame that was mapped onto the file would change, or crash, when the file is written again.
    const bytes = readFileSync(file.path);
    const frame = isStream ? pl.readIPCStream(bytes) : pl.readIPC(bytes);
    return lazy ? frame.lazy() : frame;
  });
}

/** A file that cannot be read fails here, rather than in whichever node collects the frame. */
function opened(scan: LazyDataFrame): LazyDataFrame {
  scan.limit(0).collectSync();
  return scan;
}

async function orExplain<Data>(
  file: InputFile,
  format: string,
  read: () => Data | Promise<Data>,
): Promise<Data> {
  try {
    return await read();
  } catch (error) {
    const reason = messageOf(error).split("\n")[0] ?? "";
    if (reason.includes("expanded paths were empty")) throw file.error("there is no such file.", error);
    throw file.error(`it is damaged, cut short, or no ${format} file (${reason}).`, error);
  }
}
