import { FlowEditor } from "./editor.js";
import { RunEvents } from "./events.js";
import type { CellRequest, Host, TypeChecker } from "./host.js";
import { Output } from "./output.js";
import { QuietLine } from "./quiet-line.js";
import type { Session } from "./session.js";
import { FlowView } from "./view.js";

/** The context of one run: a cell, or work that nobody typed, such as the update of a watch. */
export interface Run {
  readonly cell: CellRequest;
  readonly signal: AbortSignal | undefined;
  readonly out: Output;
  readonly view: FlowView;
  readonly editor: FlowEditor;
  readonly quietLine: QuietLine;
  readonly types: TypeChecker | undefined;
}

let lastId = 0;

export function createRun(session: Session, host: Host, cell: CellRequest): Run {
  const { signal } = cell;
  const out = new Output(cell.display ?? ((bundle, options) => host.display(bundle, options)), cell.cellId);
  const view = new FlowView(session, new RunEvents(++lastId, session.listeners), out, signal);
  const editor = new FlowEditor(view, cell.label);
  return { cell, signal, out, view, editor, quietLine: new QuietLine(view, editor), types: host.types };
}
