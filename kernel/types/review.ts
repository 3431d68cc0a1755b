// What there is to check about a piece of code, and how the findings are put into words.
import type { Flow, LiveModule, ModuleCell } from "../../magics/index.js";
import { describeLocation } from "../../src/base/errors.js";
import type { Dependency, FlowNode } from "../../src/graph/node.js";
import { consumersOf, nodesOfModule } from "../../src/graph/queries.js";
import type { Linker, Needs } from "./linker.js";
import { functionOf, makerOf } from "./node-origin.js";
import type { Edge, Findings } from "./protocol.js";
import type { Source } from "./source.js";

const MOST_PROBLEMS = 10;
const LONGEST_LINE = 240;

type Cell = Pick<ModuleCell, "label" | "source" | "text">;

interface ReviewedEdge extends Edge {
  /** Those of the parameter's module. */
  readonly cells: readonly Cell[];
  /** The node that feeds it, with its place. */
  readonly feeder: string;
}

export interface Review {
  readonly source: Source;
  /** The cells that the source was joined from. Only errors in the one called `label` are reported. */
  readonly cells: readonly Cell[];
  readonly label: string;
  readonly edges: readonly ReviewedEdge[];
  /** What the edges need. */
  readonly needs: readonly Source[];
}

export function reviewOfCode(source: Source, label: string): Review {
  const { text } = source.content;
  return { source, cells: [{ label, text, source: text }], label, edges: [], needs: [] };
}

/** The module's own code, the edges that lead into its nodes, and those that lead out of them. */
export function reviewOfModule(
  module: LiveModule,
  flow: Flow,
  label: string,
  linker: Linker,
): Review | undefined {
  const { graph } = flow;
  const own = nodesOfModule(graph, module.name);
  const source = linker.moduleSource(module, own[0]);
  if (!source) return undefined;

  const consumers = consumersOf(graph);
  const touched = new Set(own);
  const made = new Set(own.map(({ name }) => name));
  for (const name of made) {
    for (const consumer of consumers.get(name) ?? []) {
      touched.add(consumer);
      if (makerOf(graph, consumer.name)?.module === module.name) made.add(consumer.name);
    }
  }

  const needs: Needs = new Set();
  const edgeOf = (node: FlowNode, { name, parameter, type, collects }: Dependency): ReviewedEdge[] => {
    const maker = type === undefined || collects ? undefined : makerOf(graph, name);
    if (!maker || (node.module !== module.name && maker.module !== module.name)) return [];
    const consumer = functionOf(flow, node);
    const home = consumer && linker.moduleSource(consumer.module, node);
    const given = linker.typeOf(name, needs);
    if (!home || given === "any" || Object.hasOwn(flow.overrides, name)) return [];
    needs.add(home);
    const edge = { source: home.content.id, functionName: consumer.name, parameter, given };
    return [{ ...edge, cells: consumer.module.cells, feeder: describeFeeder(maker) }];
  };
  const edges = [...touched].flatMap((node) => node.dependencies.flatMap((each) => edgeOf(node, each)));
  return { source, cells: module.cells, label, edges, needs: [...needs] };
}

function describeFeeder({ name, partOf, role, functionName, location }: FlowNode): string {
  const step = role === "step" || role === "mutation" ? `, after ${functionName}` : "";
  return `the node ${partOf ?? name}${step}${location ? ` (${describeLocation(location)})` : ""}`;
}

/** The cell and line that a line of the joined source came from. */
function placeOf(cells: readonly Cell[], index: number): { file: string; line: number; code: string } {
  let line = index + 1;
  const cell = cells.find(({ source }) => {
    const length = source.split("\n").length;
    return line <= length || void (line -= length);
  });
  return { file: cell?.label ?? "", line, code: cell?.text.split(/\r\n?|\n/)[line - 1]?.trim() ?? "" };
}

const cut = (text: string) => (text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text);

/** One paragraph for each problem. Nothing if there are none. */
export function describeFindings({ cells, label, edges }: Review, { errors, misfits }: Findings): string {
  const problems = new Set<string>();
  for (const { line, message } of errors) {
    const place = placeOf(cells, line);
    if (place.file !== label || place.code === "") continue;
    const lines = [...message.split("\n").slice(0, 3), `    ${place.code}`];
    problems.add(`${describeLocation(place)}: ${lines.map(cut).join("\n")}`);
  }
  for (const { edge, line, wanted, given } of misfits) {
    const { cells, functionName, parameter, feeder } = edges[edge]!;
    const where = describeLocation(placeOf(cells, line));
    problems.add(
      `${where}: ${functionName} takes ${parameter} as ${cut(wanted)}, but ${feeder} gives ${cut(given)}.`,
    );
  }
  const more = problems.size - MOST_PROBLEMS;
  return [...[...problems].slice(0, MOST_PROBLEMS), ...(more > 0 ? [`…and ${more} more.`] : [])].join("\n");
}
