// All that the kernel and the command line use of the live notebook.
export { resultBundles } from "./commands/results.js";
export { completeMagic, describeMagic, describeNode } from "./completion.js";
export { sourceOf, type ModuleCell } from "./flow/evaluated-module.js";
export { mainNodes, type Flow } from "./flow/flow.js";
export { findModule, type LiveModule } from "./flow/state.js";
export { Notebook } from "./notebook.js";
export type { CellStatus, FrontEndMessage, KernelMessage, PageCell } from "./page/messages.js";
export { graphNodes, nodeDetails } from "./page/panel.js";
export { listenerOf } from "./session/events.js";
export { Postponed } from "./session/watches.js";
export { Evaluator } from "./scope/evaluator.js";
export type { NotebookScope, NotebookVariable } from "./scope/notebook-scope.js";
export { base64Of, createDisplay, type Display, type DisplayForms } from "./session/display.js";
export type { CellRequest, CheckMode, DisplayOptions, Host, TypeChecker } from "./session/host.js";
export { tslabModule } from "./session/tslab-module.js";
export type { FlowView } from "./session/view.js";
export { parseArguments } from "./syntax/arguments.js";
export { libraryName, type MagicLine } from "./syntax/cell.js";
export { isReadOnly } from "./syntax/magic-spec.js";
export { splitPair, typedValue } from "./syntax/settings.js";
export { isIdentifier } from "./syntax/words.js";
export { findMagic, requireMagic, splitCell } from "./table.js";

/** The exporter needs the compiler and Prettier, so it is loaded on demand. */
export const loadExporter = () => import("./export/index.js");
