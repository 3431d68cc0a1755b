import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { consumersOf } from "../../src/graph/queries.js";
import { declaredConfig } from "../../src/modifiers/declared-config.js";
import { listBundle } from "../../src/render/report.js";
import { brief } from "../../src/render/text.js";
import { isKnownName, refuseIdleSettings, variableAdvice, type Flow } from "../flow/flow.js";
import type { Setting, SettingKind } from "../flow/state.js";
import type { Run } from "../session/run.js";
import { namesIn } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { readSettings, settingsFootprint } from "./read-settings.js";

export function settingsBundle(flow: Flow, settings: readonly Setting[]) {
  const noteOn = (setting: Setting) => {
    if (!flow.idle.includes(setting)) return undefined;
    return {
      text: setting.kind === "input" ? "a node took over" : "waits for its node",
      tone: "warning" as const,
    };
  };
  const rows = settings.map((setting) => [
    setting.key,
    setting.kind,
    brief(setting.value),
    setting.by,
    noteOn(setting),
  ]);
  return listBundle({ title: "Settings", columns: ["key", "as", "value", "set by", ""], rows });
}

function clear({ view, editor, out }: Run, kind: SettingKind, magic: string, keys: readonly string[]): void {
  view.use({ isWholeFlow: true });
  const { state, settings } = view.flow;
  const own = state.held.filter((setting) => setting.kind === kind);
  for (const key of keys.filter((wanted) => !own.some((setting) => setting.key === wanted))) {
    const other = settings.find((setting) => setting.key === key);
    const hint = other
      ? ` It is set by ${other.by}.`
      : didYouMean(
          key,
          own.map((setting) => setting.key),
        );
    throw new CellflowError(`${magic} does not hold "${key}".${hint}`);
  }
  const cleared = own.filter(({ key }) => keys.length === 0 || keys.includes(key));
  if (cleared.length === 0) return out.say(`${magic} holds nothing.`);
  editor.apply({ kind: "clear", settings: cleared });
}

/** A setting may come before the module that uses it, so an unused one is only remarked on if it looks like a slip. */
function slips(flow: Flow, settings: readonly Setting[]): string[] {
  const { graph } = flow;
  const declared = declaredConfig(graph.modules);
  const wanted = [...consumersOf(graph).keys(), ...declared.keys()].filter((name) => !graph.nodes.has(name));
  return settings.flatMap(({ kind, key, value }) => {
    const values = kind === "config" ? declared.get(key) : undefined;
    if (values?.length && !values.includes(value))
      return `the modules name only ${values.map((each) => brief(each)).join(", ")} for ${key}`;
    if (kind === "input" && declared.has(key))
      return `${key} chooses variants only as config: %config ${key}=…`;
    if (wanted.includes(key) || graph.nodes.has(key)) return [];
    const hint = didYouMean(key, wanted);
    return variableAdvice(flow, key) ?? (hint ? `nothing uses ${key} yet.${hint}` : []);
  });
}

function settingMagic(kind: SettingKind, name: string, summary: string, example: string): Magic {
  return {
    kind: "line",
    name,
    usage: "[SETTING...]",
    summary,
    details:
      "A setting is key=value, an object, or the name of a variable that holds one. It holds until it is changed or cleared.\nWith no settings, lists those in force.",
    flags: {
      clear: { value: "[KEY...]", help: "remove these keys, or all" },
      ...(kind === "input" && { keep_config: { help: "a key that is set as config stays config" } }),
    },
    example,
    footprint: ({ words, flags }) => settingsFootprint(flags.has("clear") ? ["--clear"] : words),
    async run({ words, flags }, context) {
      const { view, editor, out, quietLine, cell } = context;
      const given = await readSettings(words, context);
      const keys = flags.get("clear");
      if (keys) clear(context, kind, `%${name}`, namesIn(keys));
      quietLine.tell();
      if (words.length === 0) {
        if (!keys) view.use({ isWholeFlow: true });
        const current = view.flow.settings.filter((setting) => setting.kind === kind);
        if (!keys && current.length > 0) out.display(settingsBundle(view.flow, current));
        else if (!keys) out.say(`No ${name} set.`);
        return;
      }
      if (kind === "override")
        view.need({ defined: [...given.keys()].filter((key) => !isKnownName(view.flow.graph, key)) });
      // Any module may be what makes the name of an override an input.
      const isWholeFlow =
        kind === "override" && [...given.keys()].some((key) => !view.flow.graph.nodes.has(key));
      if (kind !== "config") view.use({ defined: [...given.keys()], isWholeFlow });
      const config = flags.has("keep_config") ? view.flow.graph.config : {};
      if (flags.has("keep_config")) view.use({ isWholeFlow: true });
      const at = view.evaluator.scope.tick();
      const settings = [...given].map(([key, value]) => ({
        kind: Object.hasOwn(config, key) ? "config" : kind,
        key,
        value,
        at,
        by: `%${name} in ${cell.label}`,
      }));
      const edit = { kind: "set", settings } as const;
      const flow = editor.preview(edit);
      refuseIdleSettings(flow, settings);
      editor.commit(edit, flow);
      quietLine.tell(slips(flow, settings));
    },
  };
}

export const config = settingMagic(
  "config",
  "config",
  "Sets config, which chooses variants and also fills parameters.",
  "%config region=US",
);
export const inputs = settingMagic(
  "input",
  "inputs",
  "Sets inputs: values for the parameters that no node fills.",
  '%inputs units=30 label="week 1"',
);
export const overrides = settingMagic(
  "override",
  "overrides",
  "Gives nodes fixed values in place of running them.",
  "%overrides price=5",
);
