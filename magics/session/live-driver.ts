import { Driver } from "../../src/driver/driver.js";
import { execute, type RunRequest } from "../../src/runtime/execute.js";
import type { Flow } from "../flow/flow.js";
import type { FlowView } from "./view.js";

/** What the caller gave, as opposed to what the flow's settings added. */
function ownValues(given: RunRequest["inputs"], held: Flow["inputs"]): Flow["inputs"] {
  return Object.fromEntries(
    Object.entries(given ?? {}).filter(([key, value]) => !Object.is(held[key], value) || !(key in held)),
  );
}

/** What cells call `flow`: a driver of whichever view is in force when it is used. */
export function liveDriver(currentView: () => FlowView): Driver {
  return new Driver({
    graph: () => currentView().flow.graph,
    prepare(request) {
      const view = currentView();
      view.need({ nodes: request.outputs.filter((name) => !Object.hasOwn(request.inputs ?? {}, name)) });
      return view.prepare(view.flow, request.outputs, request);
    },
    statuses: () => currentView().statuses(),
    async beforeExperiment(nodes) {
      await currentView().refresh();
      currentView().use({ nodes, isWholeFlow: true });
    },
    async run(_, request) {
      const view = currentView();
      const before = view.flow;
      await view.refresh();
      view.use({ nodes: request.outputs });
      if (view.flow === before) return execute(before.graph, request);
      const { outputs, signal, adapter, memory } = request;
      const inputs = ownValues(request.inputs, before.inputs);
      const overrides = ownValues(request.overrides, before.overrides);
      return execute(view.flow.graph, {
        ...view.prepare(view.flow, outputs, { signal, inputs, overrides }),
        adapter,
        memory,
      });
    },
  });
}
