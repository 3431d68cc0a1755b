// What can fill a parameter. These are data; bind.ts applies them to a node.

export interface Source {
  readonly kind: "source";
  readonly name: string;
}

export interface Literal {
  readonly kind: "value";
  readonly value: unknown;
}

export interface Configuration {
  readonly kind: "configuration";
  readonly key: string;
}

export interface Group {
  readonly kind: "group";
  /** The arguments as given: members, or one object of members. */
  readonly members: readonly unknown[];
}

export type Binding = Source | Literal | Configuration | Group;

/** Bindings by the name of the parameter that each fills. */
export type Bindings = Readonly<Record<string, Binding>>;

// Bindings are recognised by identity, since a user's literal may have a `kind` field too.
const made = new WeakSet<object>();

function binding<B extends Binding>(fields: B): B {
  made.add(fields);
  return fields;
}

export function isBinding(candidate: unknown): candidate is Binding {
  return made.has(candidate as object);
}

/** The value of the node, input or config key called `name`. */
export function source(name: string): Source {
  return binding({ kind: "source", name });
}

/** A fixed value. Each call gets a copy of its own. */
export function value(literal: unknown): Literal {
  return binding({ kind: "value", value: literal });
}

/** The config value under `key`, read when the graph is built. */
export function configuration(key: string): Configuration {
  return binding({ kind: "configuration", key });
}

/** Several sources and values as one argument: an array, or an object if given one. */
export function group(...members: (Source | Literal)[]): Group;
export function group(members: Readonly<Record<string, Source | Literal>>): Group;
export function group(...members: unknown[]): Group {
  return binding({ kind: "group", members });
}

/** For the places where a bare literal stands for `value(literal)`. */
export function toBindings(given: Readonly<Record<string, unknown>>): Bindings {
  return Object.fromEntries(
    Object.entries(given).map(([parameter, each]) => [parameter, isBinding(each) ? each : value(each)]),
  );
}
