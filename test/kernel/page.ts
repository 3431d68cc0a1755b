// A front end's side of the comm `cellflow.page`, against a real kernel.
import { randomUUID } from "node:crypto";

export async function openPage(kernel, codes) {
  const commId = randomUUID();
  const page = {
    cells: codes.map((code, index) => ({ id: `c${index}`, code })),
    /** By cell id, from all the status messages so far. */
    statuses: {},
    /** The latest message of each type. */
    latest: {},
    /** The plain text of each live output, by its id. */
    live: new Map(),
    /** Gives the kernel's answers. */
    send: async (data) => answersIn(await kernel.notify("comm_msg", { comm_id: commId, data })),
    sync: () => page.send({ type: "page", cells: page.cells }),
    run: (index) => kernel.execute(page.cells[index].code, { metadata: { cellId: page.cells[index].id } }),
    states: () => page.cells.map(({ id }) => page.statuses[id]?.state).join(" "),
  };
  kernel.subscribe(({ content }) => {
    if (content.metadata?.cellflow) page.live.set(content.metadata.cellflow.id, content.data["text/plain"]);
    if (content.comm_id !== commId) return;
    page.latest[content.data.type] = content.data;
    if (content.data.type === "status") Object.assign(page.statuses, content.data.cells);
  });
  await kernel.notify("comm_open", { comm_id: commId, target_name: "cellflow.page", data: {} });
  await page.sync();
  return page;
}

export const answersIn = (messages) =>
  messages.flatMap(({ header, content }) => (header.msg_type === "comm_msg" ? content.data : []));
