// Whether what each node gives is what its consumers take.
import ts from "typescript";
import { makerOf } from "../../../kernel/types/node-origin.js";
import type { Graph } from "../../../src/graph/graph.js";
import type { Dependency, FlowNode } from "../../../src/graph/node.js";
import * as io from "../../../src/io/index.js";
import { modifiersOf } from "../../../src/graph/protocol/decorate.js";
import * as modifiers from "../../../src/modifiers/index.js";
import type { AnyFunction } from "../../../src/modules/module.js";
import { signatureOf } from "../../../src/modules/signature.js";
import { shorten } from "../../../src/render/text.js";
import type { Problem } from "../problems.js";
import type { Signatures, Slot } from "./signatures.js";

const { TypeFlags } = ts;
/** With these a node's value is not what its function returns. */
const CHANGES_RESULT = /^(dataLoader|dataSaver|model|dynamicTransform|resolve)$/;

/** The function that the node calls, unless a modifier of the user's own may change what goes in or out. */
function functionOf({ madeFrom, role, run }: FlowNode): AnyFunction | undefined {
  const [fn] = madeFrom as AnyFunction[];
  if (typeof fn !== "function" || role === "check" || madeFrom.includes(run)) return undefined;
  const isOurs = ({ name }: { name: string }) => name.split(".")[0]! in { ...modifiers, ...io };
  return modifiersOf(fn).every(isOurs) ? fn : undefined;
}

export function edgeTypeProblems(graph: Graph, signatures: Signatures): Problem[] {
  const { checker } = signatures;
  const text = (type: ts.Type) => shorten(checker.typeToString(type), 120);
  // What a generic function takes and gives depends on its arguments.
  const typeIn = (slot: Slot | undefined, fn: AnyFunction) =>
    slot && "type" in slot && !signatures.of(fn)?.isGeneric ? slot.type : undefined;
  const itemOf = (type: ts.Type | undefined) =>
    type &&
    (type.getNumberIndexType() ??
      (/^(Async)?(Iterable|Generator|Set)/.test(type.symbol?.name ?? "")
        ? checker.getTypeArguments(type as ts.TypeReference)[0]
        : undefined));

  const given = (name: string): ts.Type | undefined => {
    const node = makerOf(graph, name);
    if (!node) return undefined;
    const [kind, key] = node.madeFrom;
    if (kind === "extractFields" || kind === "unpackFields") {
      const field = given(node.dependencies[0]!.name)?.getProperty(String(key));
      return field && checker.getTypeOfSymbol(field);
    }
    const fn = functionOf(node);
    if (!fn || modifiersOf(fn).some((each) => CHANGES_RESULT.test(each.name))) return undefined;
    const { empty, type } = signatureOf(fn);
    const result = empty && type === undefined ? undefined : typeIn(signatures.of(fn)?.result, fn);
    return node.fanOut ? itemOf(result) : result;
  };
  const taken = (node: FlowNode, { parameter, collects }: Dependency): ts.Type | undefined => {
    const fn = functionOf(node);
    // Members of a group each fill a part of the parameter.
    const isGroup = node.madeFrom.some(
      (part) => typeof part === "string" && part.startsWith(`${parameter}=`),
    );
    const type = fn && !isGroup ? typeIn(signatures.of(fn)?.parameters.get(parameter), fn) : undefined;
    return collects ? itemOf(type) : type;
  };

  const problems: Problem[] = [];
  const inputs = new Map<string, { node: FlowNode; type: ts.Type }[]>();
  for (const node of graph.nodes.values()) {
    for (const dependency of node.dependencies) {
      const { name, optional } = dependency;
      const wanted = taken(node, dependency);
      if (!wanted) continue;
      if (!graph.nodes.has(name) || Object.hasOwn(graph.config, name)) {
        const earlier = inputs.get(name) ?? [];
        const rival = earlier.find(({ type }) => !agree(checker, type, wanted));
        if (!earlier.some(({ type }) => type === wanted))
          inputs.set(name, [...earlier, { node, type: wanted }]);
        if (!rival) continue;
        const message = `The input "${name}" cannot be both ${text(rival.type)}, for "${rival.node.name}", and ${text(wanted)}, for "${node.name}". Rename one of the parameters.`;
        problems.push({ severity: "error", rule: "shared-input", message, location: node.location });
        continue;
      }
      const actual = given(name);
      const fits = (member: ts.Type) =>
        (optional && member.flags & TypeFlags.VoidLike) || checker.isTypeAssignableTo(member, wanted);
      if (!actual || membersOf(actual).every(fits)) continue;
      const maker = makerOf(graph, name)!;
      const by = maker.role === "step" || maker.role === "mutation" ? `, after ${maker.functionName},` : "";
      const message = `"${node.name}" takes ${dependency.parameter}: ${text(wanted)}, but "${name}"${by} gives ${text(actual)}.`;
      problems.push({ severity: "error", rule: "edge", message, location: node.location });
    }
  }
  return problems;
}

const membersOf = (type: ts.Type): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);

/** Whether one value can be of both types, `undefined` aside. */
function agree(checker: ts.TypeChecker, one: ts.Type, other: ts.Type, depth = 0): boolean {
  const members = (type: ts.Type) => membersOf(type).filter(({ flags }) => !(flags & TypeFlags.Undefined));
  const isRecord = (type: ts.Type) =>
    type.flags & TypeFlags.Object &&
    type.symbol?.declarations?.every((each) => !each.getSourceFile().isDeclarationFile);
  const shareFields = (a: ts.Type, b: ts.Type) =>
    a.getProperties().every((field) => {
      const namesake = b.getProperty(field.name);
      return (
        !namesake ||
        depth > 3 ||
        agree(checker, checker.getTypeOfSymbol(field), checker.getTypeOfSymbol(namesake), depth + 1)
      );
    });
  const overlap = (a: ts.Type, b: ts.Type) =>
    checker.isTypeAssignableTo(a, b) ||
    checker.isTypeAssignableTo(b, a) ||
    (isRecord(a) && isRecord(b) && shareFields(a, b));
  return one === other || members(one).some((a) => members(other).some((b) => overlap(a, b)));
}
