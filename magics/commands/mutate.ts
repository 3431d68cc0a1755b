import { CellflowError } from "../../src/base/errors.js";
import { definesNodes } from "../flow/flow.js";
import { isIdentifier, namesIn } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { flagsFootprint, MODULE_FLAGS, refuseMagics, runModuleCell } from "./module-cell.js";

export const mutate: Magic = {
  kind: "cell",
  name: "mutate",
  usage: "NODE... as NAME",
  summary: "Changes a node: the cell's last expression is its new value.",
  details:
    "The old value is `it`, and also the node's name. Other nodes that the cell names become dependencies.\nIt is a module called NAME, so running it again replaces it, and %drop NAME takes it back.",
  flags: MODULE_FLAGS,
  example: "%%mutate price as discount\nit * 0.9",
  footprint: (call) => ({
    ...flagsFootprint(call),
    modules: call.words.slice(-1),
    nodes: namesIn(call.words.slice(0, -2)),
  }),
  async run(call, context) {
    const { view, editor, cell } = context;
    const [as, name = ""] = call.words.slice(-2);
    const targets = [...new Set(namesIn(call.words.slice(0, -2)))];
    if (as !== "as" || targets.length === 0) {
      throw new CellflowError(
        `A mutation needs a target and a name, by which it is replaced or dropped: %%mutate ${call.words.find((word) => word !== "as") ?? "NODE"} as NAME`,
      );
    }
    if (!isIdentifier(name))
      throw new CellflowError(`"${name}" cannot be a mutation's name. Use letters, digits and _.`);
    await refuseMagics(call.body, cell.label);
    const { graph } = view.flow;
    const { scope } = view.evaluator;
    if (definesNodes(graph, name)) {
      throw new CellflowError(
        `"${name}" is the name of a module that defines nodes, which this cell would replace. Give the mutation another name.`,
      );
    }
    // What nothing else explains is an input, so that a slip is reported with its near misses.
    const isDependency = (used: string) => {
      const isTaken =
        scope.provided.has(used) ||
        scope.forModules.isBuiltIn(used) ||
        scope.flow.namespace(used) !== undefined;
      const isVariable = scope.variables.has(used) && !editor.place?.isDeclaredBelow(used);
      view.use(isVariable ? { declared: [used], defined: [used] } : { undeclared: [used] });
      if (isVariable)
        return (
          scope.meansNode(used) ||
          (!graph.nodes.has(used) && used in { ...graph.config, ...view.flow.inputs })
        );
      return graph.nodes.has(used) || !(isTaken || used in globalThis);
    };
    const { mutatorSource } = await import("../syntax/mutator.js");
    const source = mutatorSource({
      body: call.body,
      line: call.line,
      label: cell.label,
      name,
      targets,
      isDependency,
    });
    await runModuleCell(call, context, { name, source });
  },
};
