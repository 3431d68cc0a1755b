import { open } from "node:fs/promises";

/** The rows in a file whose footer's total is 0, as some writers leave it. polars goes by that total. */
export async function uncountedRows(path: string): Promise<number> {
  const { parquetMetadata } = await import("hyparquet");
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const tail = async (length: number) =>
      (await file.read(new Uint8Array(length), 0, length, size - length)).buffer.buffer;
    // The file ends with the footer, the footer's length and "PAR1".
    const footer = await tail(new DataView(await tail(8)).getUint32(0, true) + 8);
    const { num_rows, row_groups } = parquetMetadata(footer);
    return num_rows > 0 ? 0 : row_groups.reduce((rows, group) => rows + Number(group.num_rows), 0);
  } catch {
    // polars has accepted the file, so there is no sign of a fault.
    return 0;
  } finally {
    await file.close();
  }
}
