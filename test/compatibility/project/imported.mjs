// Node imports this file itself, so a checkpoint knows its functions by their text and by what they hold.
import { basename } from "node:path";
import { CellflowError, read, toDataFrame } from "cellflow";

const { csv } = read;
const LIMITS = new Map([["most", 3]]);
const draw = () => Math.random();
class Box {
  constructor(content) {
    this.content = content;
  }
}

export const plain = (scale) => scale * Math.random();
export const with_helpers = (plain) => new Box(plain + draw()).content * LIMITS.get("most");
export const with_node = () => basename("a/b") + draw();
export const with_library = () => [CellflowError.name, typeof read, typeof csv, draw()];
export const with_frame = () => toDataFrame({ a: [draw()] });
export const of_frame = (with_frame) => with_frame.height + draw();
