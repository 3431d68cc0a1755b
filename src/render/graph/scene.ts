// What a drawing holds, before it has a layout or a format.
import { describeLocation } from "../../base/errors.js";
import type { Graph, NodeState, NodeStatus } from "../../graph/graph.js";
import type { Dependency, FlowNode, NodeRole } from "../../graph/node.js";
import { brief, formatDuration, oneLine, shorten } from "../text.js";
import { type Selection, selectNodes, type Values } from "./selection.js";

export type BoxKind = "node" | "step" | "mutation" | "check" | "input" | "config" | "override" | "group";

export type NodeChange = "added" | "changed" | "removed";

export interface Box {
  readonly id: string;
  readonly kind: BoxKind;
  readonly name: string;
  /** The lines under its name. */
  readonly details: readonly string[];
  readonly hover: string;
  /** The module in whose frame it is drawn. */
  readonly module?: string;
  readonly state?: NodeState | NodeChange;
  /** The id of the node that it is a step or a check of. */
  readonly partOf?: string;
  /** `context` is drawn only because it touches what was asked for. */
  readonly emphasis?: "asked" | "context";
}

export interface Edge {
  readonly from: string;
  readonly to: string;
  /** Optional, or config that chose a variant: no value has to flow along it. */
  readonly dashed?: boolean;
}

export interface Scene {
  readonly boxes: readonly Box[];
  readonly edges: readonly Edge[];
  /** What was left out or folded. */
  readonly notes: readonly string[];
}

export interface SceneOptions extends Selection {
  readonly statuses?: ReadonlyMap<string, NodeStatus>;
  /** Against another version of the flow. Marked in place of a status. */
  readonly changes?: ReadonlyMap<string, NodeChange>;
  readonly inputs?: Values;
}

const KINDS: Record<NodeRole, BoxKind> = {
  function: "node",
  alias: "node",
  raw: "step",
  step: "step",
  support: "step",
  mutation: "mutation",
  check: "check",
};

const label = (text: string) => shorten(oneLine(text.replace(/\s+/g, " ")), 34);
const lines = (...parts: (string | false | undefined)[]) => parts.filter((part): part is string => !!part);

export function buildScene(graph: Graph, options: SceneOptions): Scene {
  const { statuses, inputs = {}, overrides = {} } = options;
  const { nodes, asked, context, cut } = selectNodes(graph, options);
  const boxes = new Map<string, Box>();
  const edges = new Map<string, Edge>();
  const emphasisOf = (name: string) =>
    asked.has(name) ? "asked" : context.has(name) ? "context" : undefined;
  const connect = (from: string, to: string, dashed: boolean) => {
    const key = `${from}\0${to}`;
    if (!dashed || !edges.has(key)) edges.set(key, { from, to, dashed });
  };
  const setting = (
    kind: "config" | "input" | "override",
    name: string,
    values: Values,
    need?: Dependency,
  ) => {
    const id = `${kind} ${name}`;
    if (!boxes.has(id))
      boxes.set(id, { ...settingBox(kind, name, values, need), id, emphasis: emphasisOf(name) });
    return id;
  };

  for (const node of nodes) {
    const box = nodeBox(graph, node, statuses?.get(node.name), overrides);
    boxes.set(box.id, {
      ...box,
      state: options.changes?.get(node.name) ?? box.state,
      emphasis: emphasisOf(node.name),
    });
  }
  for (const node of nodes) {
    const to = `node ${node.name}`;
    if (cut.has(node.name)) continue;
    const isContext = context.has(node.name);
    for (const need of node.dependencies) {
      const { name, optional } = need;
      const isOverridden = Object.hasOwn(overrides, name);
      const isConfig = !isOverridden && Object.hasOwn(graph.config, name);
      if (!isConfig && graph.nodes.has(name)) {
        if (boxes.has(`node ${name}`)) connect(`node ${name}`, to, false);
      } else if (!isContext) {
        const given = isOverridden ? overrides : isConfig ? graph.config : inputs;
        const kind = isOverridden ? "override" : isConfig ? "config" : "input";
        connect(setting(kind, name, given, need), to, optional && !Object.hasOwn(given, name));
      }
    }
    // A raw value and its checks are chosen along with their node.
    const isChosenWith = node.role === "raw" || node.role === "check";
    for (const key of isContext || isChosenWith ? [] : (node.configKeys ?? []))
      connect(setting("config", key, graph.config), to, true);
  }
  return { boxes: [...boxes.values()], edges: [...edges.values()], notes: [] };
}

function settingBox(kind: BoxKind, name: string, values: Values, need?: Dependency): Omit<Box, "id"> {
  const isGiven = Object.hasOwn(values, name);
  const otherwise = kind === "config" ? "not set" : need?.type;
  const hover = lines(
    `${name}${need?.type ? `: ${need.type}` : ""}`,
    isGiven ? `${kind} = ${brief(values[name], 200)}` : `${need?.optional ? "optional " : ""}${kind}`,
  );
  const detail = isGiven ? `= ${valueLabel(values[name])}` : otherwise;
  return { kind, name, details: lines(detail).map(label), hover: hover.join("\n") };
}

/** Polars prints a whole table for a frame. */
const valueLabel = (value: unknown) => brief(value, 200).replace(/^shape: (\([\d_, ]+\)).*/, "polars $1");

function nodeBox(graph: Graph, node: FlowNode, status: NodeStatus | undefined, overrides: Values): Box {
  const { name, role, type, functionName, partOf } = node;
  const isGiven = Object.hasOwn(overrides, name);
  const isOverridden = isGiven || status?.state === "overridden";
  const isVariant = KINDS[role] === "node" && /.__./.test(functionName) && functionName !== name;
  const details = lines(
    role === "mutation" ? `from ${node.module}` : role !== "check" && type,
    isGiven && `= ${valueLabel(overrides[name])}`,
    isVariant && `variant ${functionName.slice(functionName.lastIndexOf("__") + 2)}`,
    node.fanOut && "fans out",
    node.dependencies.some((need) => need.collects) && "collects",
  );
  const time = status?.milliseconds === undefined ? undefined : `took ${formatDuration(status.milliseconds)}`;
  const hover = lines(
    `${name}${type ? `: ${type}` : ""}`,
    node.doc && shorten(node.doc, 600),
    status && lines(status.state === "pending" ? "not computed yet" : status.state, time).join(", "),
    status?.reason && shorten(status.reason, 300),
    `${functionName} in ${node.module}${node.location ? ` (${describeLocation(node.location)})` : ""}`,
    ...Object.entries(node.tags).map(([key, value]) => shorten(`${key}: ${[value].flat().join(", ")}`, 120)),
  );
  return {
    id: `node ${name}`,
    kind: isOverridden ? "override" : KINDS[role],
    name,
    details: details.map(label),
    hover: hover.join("\n"),
    // A mutation sits beside its target, so that a node's steps read as one line.
    module: (partOf === undefined ? undefined : graph.nodes.get(partOf)?.module) ?? node.module,
    state: isOverridden ? undefined : status?.state,
    partOf: partOf === undefined ? undefined : `node ${partOf}`,
  };
}
