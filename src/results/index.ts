export { toDataFrame, type DataFrameOptions } from "./data-frame.js";
