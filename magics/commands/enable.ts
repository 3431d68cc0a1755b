import { requireModule, withModule } from "../flow/state.js";
import type { Call, Magic } from "../magic.js";
import type { Session } from "../session.js";
import { namesIn } from "../syntax/words.js";

function switchModules({ words }: Call, session: Session, isEnabled: boolean): void {
  const modules = namesIn(words).map((name) => requireModule(session.flow.state, name));
  const names = modules.map(({ name }) => name).join(", ");
  if (modules.every((module) => module.isEnabled === isEnabled))
    return session.say(`${names} is already ${isEnabled ? "enabled" : "disabled"}.`);
  const state = modules.reduce(
    (before, module) => withModule(before, { ...module, isEnabled }),
    session.flow.state,
  );
  session.change(state, `${isEnabled ? "Enabled" : "Disabled"} ${names}`);
}

export const disable: Magic = {
  kind: "line",
  name: "disable",
  usage: "MODULE...",
  wordCount: [1, Infinity],
  summary: "Switches modules off. They keep their place and their values.",
  example: "%disable discount",
  run: (call, session) => switchModules(call, session, false),
};

export const enable: Magic = {
  ...disable,
  name: "enable",
  summary: "Switches modules on again.",
  example: "%enable discount",
  run: (call, session) => switchModules(call, session, true),
};
