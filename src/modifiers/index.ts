// Every runtime name here is public, and at hand in cells.
export { configuration, group, source, value } from "../graph/protocol/bindings.js";
export { checkOutput, checkOutputCustom, schema } from "./checks/check-output.js";
export { DataValidationError } from "./checks/result.js";
export { config, exclude } from "./config.js";
export { decorate } from "../graph/protocol/decorate.js";
export { does, dynamicTransform, model } from "./does.js";
export { extractColumns, extractFields, parameterizeExtractColumns, unpackFields } from "./extract.js";
export { collect, parallelizable } from "./fan-out.js";
export { cache, tag, tagOutputs } from "./metadata.js";
export { defineModifier } from "../graph/protocol/modifier.js";
export { applyTo, mutate } from "./mutate.js";
export { inject, parameterize, parameterizeSources, parameterizeValues } from "./parameterize.js";
export { perKey, rowWise } from "./partitions.js";
export { pipeInput, pipeOutput, step } from "./pipes.js";
export { resolve } from "./resolve.js";
export { parameterizedSubdag, subdag } from "./subdag.js";
export { withColumns } from "./with-columns.js";

export type { Binding } from "../graph/protocol/bindings.js";
export type { CheckResult } from "./checks/result.js";
export type { Modifier, ModifierContext, NodeModifier, ResolveModifier } from "../graph/protocol/modifier.js";
export type { Step } from "../graph/protocol/placement.js";
