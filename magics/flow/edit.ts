// The changes that a cell can make to the flow, as data.
import { CellflowError } from "../../src/base/errors.js";
import {
  requireModule,
  withHeld,
  withModule,
  withoutModules,
  type FlowState,
  type LiveModule,
  type Setting,
} from "./state.js";

export type Edit =
  | { readonly kind: "register"; readonly module: LiveModule }
  | { readonly kind: "drop" | "enable" | "disable"; readonly modules: readonly string[] }
  | {
      readonly kind: "move";
      readonly module: string;
      readonly side: "before" | "after";
      readonly other: string;
    }
  | { readonly kind: "set" | "clear"; readonly settings: readonly Setting[] };

/** Throws if the edit names a module that the state lacks. */
export function applyEdit(state: FlowState, edit: Edit): FlowState {
  switch (edit.kind) {
    case "register":
      return withModule(state, edit.module);
    case "drop":
      return withoutModules(
        state,
        edit.modules.map((name) => requireModule(state, name).name),
      );
    case "enable":
    case "disable": {
      const isEnabled = edit.kind === "enable";
      const toSwitch = edit.modules.filter((name) => requireModule(state, name).isEnabled !== isEnabled);
      return toSwitch.reduce(
        (next, name) => withModule(next, { ...requireModule(next, name), isEnabled }),
        state,
      );
    }
    case "move": {
      const [module, other] = [requireModule(state, edit.module), requireModule(state, edit.other)];
      if (module === other) throw new CellflowError(`"${module.name}" cannot be moved ${edit.side} itself.`);
      const rest = withoutModules(state, [module.name]);
      return withModule(rest, module, rest.modules.indexOf(other) + (edit.side === "after" ? 1 : 0));
    }
    case "set":
      return withHeld(state, edit.settings);
    case "clear": {
      const isCleared = ({ kind, key }: Setting) =>
        edit.settings.some((other) => other.kind === kind && other.key === key);
      return { ...state, held: state.held.filter((setting) => !isCleared(setting)) };
    }
  }
}
