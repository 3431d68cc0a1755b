// Mutations in an export: those without a target go, and `--freeze` turns the others into their targets' own steps.
import ts from "typescript";
import { modifiersOf } from "../../src/graph/protocol/decorate.js";
import type { Placement } from "../../src/graph/protocol/placement.js";
import { signatureOf } from "../../src/modules/signature.js";
import { eager, joined, type Code } from "./code.js";
import type { Declarations } from "./declarations.js";
import { isSyntax, type Written } from "./functions.js";
import { refusal, replacing } from "./linker.js";
import type { Selected } from "./selection.js";

/** One target of a `mutate(...)`, as it is written and as it was understood. */
interface Aim {
  readonly call: ts.CallExpression;
  readonly target: ts.Expression;
  readonly shared: ts.Expression | undefined;
  readonly placement: Placement;
}

const isCallOf = (node: ts.Expression | Code, callee: RegExp): node is ts.CallExpression =>
  isSyntax(node) && ts.isCallExpression(node) && callee.test(node.expression.getText());

/** Undefined if the targets are not written out one by one. */
function aimsOf({ modifiers, fn }: Written): Aim[] | undefined {
  const calls = modifiers.filter((each) => isCallOf(each, /^mutate$/));
  const understood = modifiersOf(fn!).filter((each) => each.stage === "mutate");
  if (calls.length !== understood.length || calls.some((call) => call.arguments.some(ts.isSpreadElement)))
    return undefined;
  return calls.flatMap((call, index) => {
    const { placements } = understood[index]!;
    const shared = call.arguments[placements.length];
    return placements.map((placement, at) => ({ call, target: call.arguments[at]!, shared, placement }));
  });
}

const subjectName = ({ subject }: Placement) =>
  typeof subject === "string" ? subject : signatureOf(subject).name;

/** The exported functions, in or not, that have a node or a name. */
function ownersOf(name: string, selected: readonly Selected[], declarations: Declarations): Selected[] {
  const node = declarations.view.flow.graph.nodes.get(name);
  return selected.filter(({ definition: each }) => {
    if (each.mutators) return false;
    const isOwn = each.nodes.some((own) => own.name === name);
    if (isOwn && node && !node.partOf) return each.module.name === node.module;
    return each.name === name || each.functionName === name || each.outputs.includes(name) || isOwn;
  });
}

/** Gives the functions that are still exported. `onlyTidies`: the targets may be in modules that are not. */
export function dropWaitingMutations(
  declarations: Declarations,
  selected: Selected[],
  onlyTidies: boolean,
): Selected[] {
  const { graph } = declarations.view.flow;
  return selected.filter(({ written, definition }) => {
    if (!definition.mutators) return true;
    const { module, functionName } = definition;
    const waiting = graph.mutations
      .filter(
        (each) =>
          each.state === "waiting" && each.module === module.name && each.functionName === functionName,
      )
      .map(({ target }) => target);
    const aims = aimsOf(written);
    const isMissing = (name: string) =>
      waiting.includes(name) ||
      (!graph.nodes.has(name) && ownersOf(name, selected, declarations).length === 0);
    const waits = ({ placement }: Aim) =>
      !onlyTidies &&
      (isMissing(subjectName(placement)) || !!placement.outputs?.every((each) => waiting.includes(each)));
    const isPartly = (aim: Aim) =>
      !waits(aim) && aim.placement.outputs?.some((each) => waiting.includes(each));
    if (!onlyTidies && (aims ? aims.some(isPartly) : waiting.length > 0))
      throw refusal(
        written.identifier,
        `${functionName} mutates "${waiting[0]}", which does not exist. Define it, or remove that target.`,
      );
    for (const aim of aims ?? []) {
      const { call, target, placement } = aim;
      const name = subjectName(placement);
      const quoted = JSON.stringify(name);
      if (waits(aim)) {
        declarations.notes.push(`${functionName} is not applied to ${name}, since there is no such node.`);
        const next = call.arguments[call.arguments.indexOf(target) + 1];
        written.edits.push({ start: target.getStart(), end: next?.getStart() ?? call.end - 1, code: [] });
        if (aims!.every((other) => other.call !== call || waits(other)))
          written.modifiers = written.modifiers.filter((each) => each !== call);
      } else if (target.getText() === `applyTo(${quoted}).onOutput(${quoted})`) {
        // That is how %%mutate writes a target. The short form means the same unless a function has several nodes.
        const isSole = ownersOf(name, selected, declarations).every(({ definition: each }) =>
          [name, ""].includes(each.outputs.join()),
        );
        if (isSole && !onlyTidies) written.edits.push(replacing(target, quoted));
      } else if (typeof placement.subject === "function" && ts.isIdentifier(target))
        written.edits.push(replacing(target, quoted));
    }
    if (!aims?.every(waits)) return true;
    written.key = undefined;
    written.modifiers = [];
    written.name.preferred = functionName.replace(/^_?/, "_");
    return false;
  });
}

/** Gives the functions that are still listed: a folded mutator is a mere helper. */
export function foldMutations(declarations: Declarations, selected: Selected[]): Selected[] {
  const { linker, notes } = declarations;
  const steps = new Map<Written, Code[]>();
  const unfolded = new Set<Selected>();
  const listed = selected.filter((mutator) => {
    const { written, definition } = mutator;
    if (!definition.mutators) return true;
    const aims = aimsOf(written)?.filter(
      ({ target }) =>
        !written.edits.some(({ start, code }) => start === target.getStart() && code.length === 0),
    );
    const conditions = written.modifiers.filter((each) => !isCallOf(each, /^mutate$/));
    const owners = (
      aims?.map(({ placement }) => placement) ?? definition.mutators.map(({ placement }) => placement)
    ).map((placement) =>
      ownersOf(subjectName(placement), selected, declarations).map((owner) => ({ owner, placement })),
    );
    const isFit = ({ owner, placement }: (typeof owners)[number][number]) => {
      const { name, functionName, outputs } = owner.definition;
      const isOutput =
        [name, functionName, ...outputs].includes(subjectName(placement)) &&
        (placement.outputs ?? []).every((each) => each === name || outputs.includes(each));
      const isPlain = modifiersOf(owner.written.fn!).every(
        (each) => each.stage !== "resolve" || each.variant,
      );
      const pipes = modifiersOf(owner.written.fn!).some(
        (each) => each.stage === "transform" && each.target !== "calls",
      );
      const written = owner.written.modifiers.filter((each) => isCallOf(each, /^pipeOutput$/));
      const hasKnownPipes =
        !pipes || (written.length > 0 && written.every((each) => !each.getText().includes("namespace")));
      return (
        isOutput &&
        isPlain &&
        hasKnownPipes &&
        !unfolded.has(owner) &&
        !owner.isAmended &&
        !declarations.isUsedWhole(owner.written.origin)
      );
    };
    const isCondition = (each: ts.Expression | Code) =>
      isCallOf(each, /^config\.when(Not)?(In)?$/) && each.arguments.length === 1;
    const canFold = aims?.every(
      ({ target, placement }) =>
        placed(target) || target.getText().replace(/^["']|["']$/g, "") === subjectName(placement),
    );
    if (
      !aims ||
      !canFold ||
      !conditions.every(isCondition) ||
      !owners.every((each) => each.length > 0 && each.every(isFit))
    ) {
      // What comes after it on the same nodes has to stay a mutation too, to keep the order.
      for (const { owner } of owners.flat()) unfolded.add(owner);
      notes.push(`${definition.functionName} stays a mutation, since no pipeOutput step would do the same.`);
      return true;
    }
    const piece = (node: ts.Node, start?: number) => linker.code(written.origin, node, [], start);
    aims.forEach(({ target, shared, placement }, index) => {
      const base = placed(target);
      const args = base?.arguments[1] ?? shared;
      const calls = chainOf(target).filter((call) => !call.expression.getText().endsWith(".onOutput"));
      const chain = [...calls, ...(conditions as ts.CallExpression[])].flatMap((call) =>
        piece(call, (call.expression as ts.PropertyAccessExpression).expression.end),
      );
      for (const { owner } of owners[index]!) {
        const { name, functionName, outputs } = owner.definition;
        const subject = subjectName(placement);
        const wanted = placement.outputs ?? ([name, functionName].includes(subject) ? outputs : [subject]);
        const isAll = wanted.join() === (outputs.join() || (wanted.length > 0 ? name : ""));
        const narrowed = isAll ? "" : `.onOutput(${wanted.map((each) => JSON.stringify(each)).join(", ")})`;
        const step = [
          linker.fromLibrary("step"),
          "(",
          eager(written.name),
          ...(args ? [", ", ...piece(args)] : []),
          ")",
          ...chain,
          narrowed,
        ];
        steps.set(owner.written, [...(steps.get(owner.written) ?? []), step]);
      }
    });
    linker.handedOn.add(written.name);
    Object.assign(written, {
      key: undefined,
      isMutator: false,
      modifiers: [],
      beside: owners[0]![0]!.owner.written,
    });
    written.name.preferred = written.name.preferred.replace(/^_?/, "_");
    return false;
  });
  for (const [{ modifiers }, own] of steps) {
    // Mutations come after a function's own steps, and before the checks that are written above those.
    const top = modifiers.findIndex((each) => isCallOf(each, /^pipeOutput$/));
    modifiers.splice(top < 0 ? modifiers.length : top, 0, [
      linker.fromLibrary("pipeOutput"),
      "(",
      ...joined(own),
      ")",
    ]);
  }
  return listed;
}

/** The `.named(…)`, `.when(…)` and so on after an `applyTo(…)`, in order. */
function chainOf(target: ts.Expression): ts.CallExpression[] {
  const isLink = ts.isCallExpression(target) && ts.isPropertyAccessExpression(target.expression);
  return isLink ? [...chainOf((target.expression as ts.PropertyAccessExpression).expression), target] : [];
}

/** The `applyTo(…)` that a target starts with. */
function placed(target: ts.Expression): ts.CallExpression | undefined {
  const [first] = chainOf(target);
  const base = first ? (first.expression as ts.PropertyAccessExpression).expression : target;
  return isCallOf(base, /^applyTo$/) ? base : undefined;
}
