// A row is { work, ours, unit, peer?, peerName?, target?, limit? }. `target` bounds ours / peer, and `limit` bounds ours.
import { availableParallelism, cpus, loadavg, totalmem, type } from "node:os";

const figure = (number) =>
  number.toLocaleString("en-US", { maximumSignificantDigits: number < 1000 ? 3 : 4 });

export function verdictOf({ ours, peer, target, limit }) {
  if (target === undefined && limit === undefined) return "";
  const isMet = (target === undefined || ours / peer <= target) && (limit === undefined || ours <= limit);
  return isMet ? "met" : "MISSED";
}

function cellsOf(row) {
  const { work, ours, unit, peer, peerName, target, limit } = row;
  const bounds = [
    target !== undefined && `≤ ${target}×`,
    limit !== undefined && `≤ ${figure(limit)} ${unit}`,
  ];
  return [
    work,
    `${figure(ours)} ${unit}`,
    peer === undefined ? "" : `${peerName}: ${figure(peer)} ${unit}`,
    peer === undefined ? "" : `${figure(ours / peer)}×`,
    bounds.filter(Boolean).join(", "),
    verdictOf(row),
  ];
}

export function formatTable(rows) {
  const head = ["work", "cellflow", "against", "ratio", "target", "result"];
  const body = rows.map(cellsOf);
  const widths = head.map((_, column) => Math.max(...[head, ...body].map((cells) => cells[column].length)));
  return [head, widths.map((width) => "-".repeat(width)), ...body]
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`)
    .join("\n");
}

export function describeMachine() {
  const hardware = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GB`;
  return `${hardware}, ${type()} ${process.arch}, Node ${process.versions.node}; load ${loadavg()[0].toFixed(1)} at the start.`;
}
