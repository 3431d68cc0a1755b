// Hashes of code and values for checkpoint keys. They are the same in every process.
import type { DataFrame } from "nodejs-polars";
import { pack } from "../adapters/serialize/pack.js";
import type { FlowNode } from "../graph/node.js";
import { shortHash } from "../base/hash.js";
import { digest } from "../values/digest.js";
import { Fingerprints } from "../values/fingerprints.js";
import { copyDeep } from "../values/isolate.js";
import type { Shape } from "../values/shape.js";
import { nativeOf } from "../polars/native.js";

const packedHash = (value: unknown): Promise<string | undefined> =>
  pack(value).then(shortHash, () => undefined);

/** Hashes frames in full: `digest` gives a very large frame a name that is valid in this process only. */
const hashFrame = (part: object, shape: Shape): object | undefined =>
  shape === "frame" || shape === "series"
    ? { [`\0${shape}`]: shortHash(nativeOf(part as DataFrame).serialize("bincode")) }
    : undefined;

/** Undefined for a node whose code cannot be hashed. Call it before any node runs: nodes may change variables. */
export async function codeVersions(nodes: readonly FlowNode[]): Promise<Map<FlowNode, string | undefined>> {
  const fingerprints = new Fingerprints();
  const versions = new Map<FlowNode, string | undefined>();
  for (const node of nodes) {
    const { hash, unseen } = fingerprints.of(node.madeFrom);
    // Fingerprints cannot see into code that Node imported, so hash its serialized form instead.
    versions.set(node, unseen.length === 0 ? hash : await packedHash(node.madeFrom));
  }
  return versions;
}

/** The versions of one run's values. */
export class ValueVersions {
  /** A value that cannot be hashed, such as a connection, is identified by the key of the node that made it. */
  private readonly made = new WeakMap<object, string>();

  noteMaker(value: unknown, key: string): void {
    if (Object(value) === value && !this.made.has(value as object)) this.made.set(value as object, key);
  }

  async of(value: unknown): Promise<string | undefined> {
    const content = digest(copyDeep(value, hashFrame));
    if (content && content.functions.length + content.opaques.length === 0) return content.hash;
    return (await packedHash(value)) ?? this.made.get(value as object);
  }
}
