import { uniqueName } from "../../src/base/hash.js";
import { NO_DIFFERENCE } from "../flow/difference.js";
import type { Edit } from "../flow/edit.js";
import type { Session } from "../session/session.js";
import type { Layout } from "./layout.js";
import { isEffect, type CellStep, type Effect } from "./snapshot.js";
import type { VariableTracker } from "./variables.js";

/** What ran without a cell id before there was a page counts as coming from a console. */
export function adoptOwnerless(layout: Layout, session: Session, tracker: VariableTracker): void {
  const effects = [...layout.runs.values()].flatMap(({ steps }) => steps.filter(isEffect));
  const edits = effects.flatMap((effect) => (effect.type === "edit" ? effect.edit : []));
  const owners = new Set(
    edits.flatMap((edit) => (edit.kind === "set" ? edit.settings.map(({ by }) => by) : [])),
  );
  const bindings = new Set(effects.map((effect) => effect.type === "bind" && effect.binding));
  const { modules, held } = session.live.flow.state;
  const made: Edit[] = [
    ...modules.flatMap((module): Edit[] =>
      module.cells.flatMap((origin) =>
        origin.cellId === undefined &&
        !edits.some((edit) => edit.kind === "register" && edit.module.origin === origin)
          ? { kind: "register", module: { ...module, origin } }
          : [],
      ),
    ),
    ...held.flatMap((setting): Edit[] =>
      owners.has(setting.by) ? [] : [{ kind: "set", settings: [setting] }],
    ),
  ];
  const steps: CellStep[] = [
    ...[...tracker.bindings.values()].flatMap((binding): Effect[] =>
      bindings.has(binding)
        ? []
        : [
            {
              type: "bind",
              binding: {
                ...binding,
                version: binding.live.version,
                variable: session.evaluator.scope.variables.get(binding.name),
              },
            },
          ],
    ),
    ...made.map((edit): Effect => ({
      type: "edit",
      edit,
      change: { cause: edit, difference: NO_DIFFERENCE },
    })),
  ];
  if (steps.length > 0) layout.setRun(uniqueName(), { code: "", label: "a console", steps, liveLines: [] });
}
