// Jupyter's `display_id` is lost in a reload, a move or an undone deletion. The id in a live output's metadata is not.
import type { INotebookModel } from "@jupyterlab/notebook";
import type { KernelMessage } from "@jupyterlab/services";
import { JSONExt, type ReadonlyPartialJSONObject } from "@lumino/coreutils";
import { codeCellsOf } from "./cell-sync.js";

const liveIdOf = (metadata: ReadonlyPartialJSONObject) =>
  (metadata.cellflow as { id?: string } | undefined)?.id;

export function updateLiveOutput(
  model: INotebookModel,
  { data, metadata }: KernelMessage.IUpdateDisplayDataMsg["content"],
): void {
  const id = liveIdOf(metadata);
  if (id === undefined) return;
  for (const { outputs } of codeCellsOf(model))
    for (let index = 0; index < outputs.length; index++) {
      const output = outputs.get(index);
      if (liveIdOf(output.metadata) === id && !JSONExt.deepEqual(output.data, data))
        outputs.set(index, { output_type: "display_data", data, metadata });
    }
}
