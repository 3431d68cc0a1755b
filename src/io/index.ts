// Every runtime name here is public, and at hand in cells.
export { dataLoader, dataSaver, loadFrom, saveTo } from "./modifiers.js";
export { read } from "./read.js";

export type { CsvOptions, JsonOptions } from "./options.js";
