import { hash, randomBytes } from "node:crypto";

export const sha256 = (data: string | NodeJS.ArrayBufferView): string => hash("sha256", data, "hex");

/** 132 bits of a hash, short enough to keep for every node. */
export const shortHash = (data: string | NodeJS.ArrayBufferView): string =>
  hash("sha256", data, "base64url").slice(0, 22);

let processName: string | undefined;
let count = 0;

/** A name that no other call gives, in this process or another. */
export const uniqueName = (): string =>
  `${(processName ??= randomBytes(12).toString("base64url"))}.${count++}`;
