// The notebook's rules once more, as plainly as they can be put and sharing no code with the real thing.
import { moduleCell, NODES } from "./actions.js";

export class Refused extends Error {}

export class Model {
  rate = 1;
  weights = [1];
  factor = 1;
  #states = [{ modules: [], held: [] }];
  #position = 0;
  #clock = 0;
  /** For each function, all that it has been run on. */
  #seen = new Map();

  get state() {
    return this.#states[this.#position];
  }

  get live() {
    return this.state.modules.filter(({ enabled }) => enabled).map(({ spec }) => spec);
  }

  /** Turns an action on an existing cell into a plain one, or into nothing if there is no such cell. */
  resolve(action) {
    if (!["again", "comment", "edit"].includes(action.type)) return action;
    const spec = this.#find(action.module)?.spec;
    if (!spec || action.type === "again") return spec;
    if (action.type === "comment") return { ...spec, comments: (spec.comments ?? 0) + 1 };
    return { ...spec, k: action.k, constant: action.k };
  }

  /** Throws Refused, and changes nothing, if the notebook has to refuse the cell. */
  apply(action) {
    const { modules, held } = this.state;
    const { type, module: name } = action;
    const own = this.#find(name);
    const refuseIf = (condition) => {
      if (condition) throw new Refused();
    };
    if (["drop", "disable", "enable", "move"].includes(type)) refuseIf(!own);
    if (type === "define" || type === "mutate") {
      refuseIf(type === "mutate" && !this.#owner(action.target));
      const entry = { spec: action, enabled: true, at: ++this.#clock };
      const next = {
        held,
        modules: own ? modules.map((each) => (each === own ? entry : each)) : [...modules, entry],
      };
      if (!own?.enabled || moduleCell(own.spec) !== moduleCell(action)) return this.#commit(next);
      this.#states[this.#position] = next;
      for (const node of NODES) this.#forget(node, (id) => id.startsWith(`${name}/`));
    } else if (type === "undo" || type === "redo") {
      const position = this.#position + (type === "undo" ? -1 : 1);
      refuseIf(!this.#states[position]);
      this.#position = position;
    } else if (type === "drop") {
      this.#commit({ held, modules: modules.filter((each) => each !== own) });
    } else if (type === "disable" || type === "enable") {
      const enabled = type === "enable";
      if (own.enabled !== enabled)
        this.#commit({ held, modules: modules.map((each) => (each === own ? { ...own, enabled } : each)) });
    } else if (type === "move") {
      const other = this.#find(action.before);
      refuseIf(!other || other === own);
      this.#commit({
        held,
        modules: modules.flatMap((each) => (each === own ? [] : each === other ? [own, other] : each)),
      });
    } else if (type === "set") {
      refuseIf(action.as === "overrides" && !this.#owner(action.key) && !this.#isNeeded(action.key));
      this.#commit({
        modules,
        held: [...held.filter(({ key }) => key !== action.key), { ...action, at: ++this.#clock }],
      });
    } else if (type === "clear") {
      if (held.some(({ as }) => as === action.as))
        this.#commit({ modules, held: held.filter(({ as }) => as !== action.as) });
    } else if (type === "recompute") {
      refuseIf(!this.#owner(action.node));
      this.#forget(action.node, () => true);
    }
    refuseIf(type === "broken");
    if (type === "assign") this.rate = action.value;
    if (type === "push") this.weights.unshift(action.value);
    if (type === "helper") this.factor = action.factor;
  }

  /**
   * What a fresh evaluation gives: `{ value }`, or `{ failure }`. `mayRun` are the functions on the way that have
   * not yet been run on the same code, variables and arguments. Tell `noteRuns` which did.
   */
  evaluate(name) {
    const mayRun = new Map();
    const call = (id, madeFrom, result) => {
      const key = JSON.stringify(madeFrom);
      if (!this.#seen.get(id)?.has(key)) mayRun.set(id, result && key);
      return result;
    };
    let isMissing = false;
    const valueOf = (wanted) => {
      const setting = this.#setting(wanted);
      if (setting) return setting.value;
      const owner = this.#owner(wanted);
      if (!owner) return void (isMissing = true);
      const { needs, term, k, inPlace, isAsync, variant, id } = owner;
      const args = [...needs, ...(term === "input" ? ["n"] : [])].map(valueOf);
      const steps = this.#steps(wanted).map((step) => ({
        step,
        other: step.other && step.other !== wanted ? valueOf(step.other) : [],
      }));
      if (args.includes(undefined)) return undefined;
      const [number, reached] = this.#term(term, k, owner.constant, args.at(-1));
      const result =
        term === "throws"
          ? undefined
          : [...args.slice(0, needs.length).flat(), number + (variant === "x" ? 100 : 0)];
      let value = call(id, [needs, term, !!inPlace, !!isAsync, reached, args], result);
      for (const { step, other } of steps) {
        if (!value || !other) return undefined;
        const [own, stepReached] = this.#term(step.term, step.k);
        const added = own + other.length;
        const dependency = step.other === wanted ? undefined : step.other;
        const madeFrom = [step.term, !!step.inPlace, !!step.isShort, dependency, stepReached, value, other];
        value = call(
          `${step.module}/${wanted}`,
          madeFrom,
          step.inPlace ? [...value.toReversed(), added] : [added, ...value],
        );
      }
      return value;
    };
    const value = valueOf(name);
    if (isMissing) return { failure: "missing", mayRun: new Map() };
    return value ? { value, mayRun } : { failure: "thrown", mayRun };
  }

  noteRuns(ran, mayRun) {
    for (const id of ran)
      if (mayRun.get(id)) this.#seen.set(id, (this.#seen.get(id) ?? new Set()).add(mayRun.get(id)));
  }

  has(name) {
    return this.#owner(name) !== undefined;
  }

  /** The number, and what it was made from. */
  #term(term, k, constant, input) {
    const { rate, weights, factor } = this;
    return {
      literal: [k, k],
      constant: [constant, constant],
      helper: [constant + rate + 1, [constant, rate]],
      variable: [rate, rate],
      parameter: [rate, rate],
      list: [weights.length + weights[0], weights],
      shared: [1 + rate * factor, [rate, factor]],
      atTopLevel: [rate * 2, rate],
      input: [input],
      reversing: [7, constant],
      throughAlias: [3, constant],
      counting: [1],
      lazy: [rate, rate],
      throws: [],
    }[term];
  }

  #find(name) {
    return this.state.modules.find(({ spec }) => spec.module === name);
  }

  #setting(key) {
    const fromModules = this.state.modules
      .filter(({ enabled, spec }) => enabled && spec.input !== undefined)
      .map(({ spec, at }) => ({ key: "n", value: spec.input, at }));
    return [...this.state.held, ...fromModules]
      .filter((setting) => setting.key === key)
      .sort((one, other) => other.at - one.at)[0];
  }

  #owner(name) {
    const spec = this.live.findLast(({ functions }) => functions?.some((each) => each.name === name));
    const own = spec?.functions.find((each) => each.name === name);
    const variant = own?.hasVariants ? (this.#setting("mode")?.value === "x" ? "x" : "other") : undefined;
    return (
      own && {
        ...own,
        variant,
        constant: spec.constant,
        id: `${spec.module}/${name}${variant ? `__${variant}` : ""}`,
      }
    );
  }

  #steps(name) {
    return this.#owner(name) ? this.live.filter(({ target }) => target === name) : [];
  }

  #needs(name) {
    return [
      ...(this.#owner(name)?.needs ?? []),
      ...this.#steps(name).flatMap(({ other }) => (other && other !== name ? other : [])),
    ];
  }

  #isNeeded(name) {
    return NODES.some((node) => this.#needs(node).includes(name));
  }

  #forget(name, picks) {
    const ids = [this.#owner(name)?.id, ...this.#steps(name).map(({ module }) => `${module}/${name}`)];
    for (const id of ids) if (id && picks(id)) this.#seen.delete(id);
  }

  #commit(state) {
    const [states, position] = [this.#states, this.#position];
    this.#states = [...states.slice(0, ++this.#position), state];
    const loops = (name, path) =>
      path.includes(name) || this.#needs(name).some((need) => loops(need, [...path, name]));
    if (!NODES.some((name) => loops(name, []))) return;
    [this.#states, this.#position] = [states, position];
    throw new Refused();
  }
}
