// A node finds its module's variables as the top level left them, whichever nodes ran before it.
import { getOrInsert } from "../../base/collections.js";
import type { StateUse } from "../../values/fingerprints.js";
import { snapshotOf, type Snapshot } from "../../values/snapshot.js";
import type { Lookup } from "./lookup.js";

type Saved = Snapshot & { readonly value: unknown };

const warned = new WeakSet<object>();
/** The variables that nodes of any run have now. A snapshot taken meanwhile could hold their changes. */
const inUse = new WeakMap<object, { readonly saved: Saved; count: number }>();

/** Lends the variables of modules to the nodes of one run, and undoes what each did to them. */
export class ModuleState {
  private readonly snapshots = new Map<object, Saved>();
  /** The running nodes that have each variable. */
  private readonly lent = new Map<object, Set<Loan>>();

  /** Gives the function to call when the node has ended, and its value has been copied. */
  lend({ node, fingerprint: { state } }: Lookup): () => void {
    let release = () => {};
    const ended = new Promise<void>((resolve) => (release = resolve));
    const loans = state.map((use) => {
      const { slot, value } = use.binding;
      const snapshot = getOrInsert(
        this.snapshots,
        slot,
        () => inUse.get(slot)?.saved ?? { ...snapshotOf(value), value },
      );
      getOrInsert(inUse, slot, () => ({ saved: snapshot, count: 0 })).count++;
      if (snapshot.hasHiddenState || (snapshot.hasFrames && use.isWritten)) {
        warnOnce(
          slot,
          `"${node.name}" uses ${use.name}, whose changes cannot be undone, so its value may depend on what ran before. Make ${use.name} inside the node.`,
        );
      }
      const loan = { use, snapshot, ended };
      getOrInsert(this.lent, slot, () => new Set()).add(loan);
      return loan;
    });
    return () => {
      for (const loan of loans.splice(0)) {
        const { use, snapshot } = loan;
        const others = this.lent.get(use.binding.slot)!;
        others.delete(loan);
        if (--inUse.get(use.binding.slot)!.count === 0) inUse.delete(use.binding.slot);
        if (others.size > 0) continue;
        const wasAssigned = use.binding.reset?.(snapshot.value);
        if ((snapshot.restore() || wasAssigned) && !use.isObserved && isObservedElsewhere(use)) {
          warnOnce(
            use.binding.slot,
            `What "${node.name}" did to ${use.name} is undone, so other nodes do not see it. Return the value, and take it as a parameter.`,
          );
        }
      }
      release();
    };
  }

  /** The end of a running node that shares a variable with this one, if it has changed it or either is written to. */
  conflictOf({ fingerprint: { state } }: Lookup): Promise<void> | undefined {
    for (const use of state) {
      const loans = this.lent.get(use.binding.slot) ?? [];
      const [first] = loans;
      if (use.isObserved && first?.snapshot.hasChanged()) return first.ended;
      for (const loan of loans) {
        const clashes = (use.isWritten && loan.use.isObserved) || (use.isObserved && loan.use.isWritten);
        if (clashes) return loan.ended;
      }
    }
    return undefined;
  }
}

interface Loan {
  readonly use: StateUse;
  readonly snapshot: Saved;
  readonly ended: Promise<void>;
}

const isObservedElsewhere = ({ script, name }: StateUse) =>
  script.functions.some(({ observes }) => observes.includes(name));

function warnOnce(slot: object, message: string): void {
  if (!warned.has(slot)) console.warn(message);
  warned.add(slot);
}
