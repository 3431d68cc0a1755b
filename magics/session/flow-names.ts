import { CellflowError } from "../../src/base/errors.js";
import { whyLeftOut } from "../flow/flow.js";
import { findModule } from "../flow/state.js";
import type { FlowNames } from "../scope/notebook-scope.js";
import type { Session } from "./session.js";

/** The nodes and modules of the flow in force, as names in cells. */
export function flowNames(session: Session): FlowNames {
  return {
    definedAt(name) {
      const { graph, state } = session.live.flow;
      const node = graph.nodes.get(name);
      return node && (findModule(state, node.module)?.definedAt ?? 1);
    },
    nodeNames: () => session.live.flow.graph.nodes.keys(),
    absence: (name) => whyLeftOut(name, session.live.flow),
    nodeValue(name) {
      if (Object.hasOwn(session.nodeValues, name)) return session.nodeValues[name];
      throw new CellflowError(
        `The node "${name}" was not computed for this cell. Name it in the cell, or write await flow.execute(["${name}"]).`,
      );
    },
    namespace(name) {
      const module = findModule(session.live.history.state, name);
      return module?.isEnabled ? module.evaluated.namespace : undefined;
    },
  };
}
