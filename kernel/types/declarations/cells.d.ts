// What cells have at hand, as the language service sees it.
export * from "../../../src/index.js";
export * as modifiers from "../../../src/modifiers/index.js";

export declare const display: import("../../../magics/session/display.js").Display;
/** Opens and accepts Jupyter comms. */
export declare const comm: import("../../comms/comms.js").CommApi;
/** Asks the user for a line of text and waits for it. */
export declare const prompt: import("../../runner/prompt.js").Prompt;

/* eslint-disable @typescript-eslint/no-explicit-any -- what is not known must cause no warning */
type Known<T> = unknown extends T ? any : [T] extends [void] ? any : T;

/** The value of the node that a function makes. */
export type NodeValue<F> = F extends (...args: any[]) => infer Result ? Known<Awaited<Result>> : any;
