// Every runtime name here is public, and at hand in cells.
export { configuration, group, source, value } from "./bindings.js";
export { config, exclude } from "./config.js";
export { decorate } from "./decorate.js";
export { defineModifier } from "./modifier.js";
export { applyTo, mutate } from "./mutate.js";
export { pipeInput, pipeOutput, step } from "./pipes.js";

export type { Binding } from "./bindings.js";
export type { Modifier, ModifierContext, NodeModifier, ResolveModifier } from "./modifier.js";
export type { Step } from "./placement.js";
