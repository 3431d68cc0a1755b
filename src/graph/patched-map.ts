/**
 * A large map with a few changes, made and compared in the time of those changes. Editing a mutation gives
 * such a graph. Only iterating it copies the whole.
 */
export class PatchedMap<Value> implements ReadonlyMap<string, Value> {
  #whole: ReadonlyMap<string, Value> | undefined;

  /** In `changes`, `undefined` removes a key. `inOrder` gives the entries if new keys are not to come last. */
  constructor(
    readonly base: ReadonlyMap<string, Value>,
    readonly changes: ReadonlyMap<string, Value | undefined>,
    private readonly inOrder?: () => ReadonlyMap<string, Value>,
  ) {}

  get(key: string): Value | undefined {
    return this.changes.has(key) ? this.changes.get(key) : this.base.get(key);
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  get size(): number {
    return this.whole().size;
  }

  keys(): MapIterator<string> {
    return this.whole().keys();
  }

  values(): MapIterator<Value> {
    return this.whole().values();
  }

  entries(): MapIterator<[string, Value]> {
    return this.whole().entries();
  }

  [Symbol.iterator](): MapIterator<[string, Value]> {
    return this.entries();
  }

  forEach(visit: (value: Value, key: string, map: ReadonlyMap<string, Value>) => void): void {
    this.whole().forEach(visit);
  }

  private whole(): ReadonlyMap<string, Value> {
    return (this.#whole ??=
      this.inOrder?.() ??
      new Map(
        [...this.base, ...this.changes].flatMap(([key]) => {
          const value = this.get(key);
          return value === undefined ? [] : [[key, value] as const];
        }),
      ));
  }
}

/** The map as a base and its changes, of which a plain map has none. */
function layersOf<Value>(map: ReadonlyMap<string, Value>): Pick<PatchedMap<Value>, "base" | "changes"> {
  return map instanceof PatchedMap ? (map as PatchedMap<Value>) : { base: map, changes: new Map() };
}

/** The values of `map` that `other` does not have under the same key. */
export function valuesNotIn<Value>(
  map: ReadonlyMap<string, Value>,
  other: ReadonlyMap<string, Value>,
): Value[] {
  const [own, others] = [layersOf(map), layersOf(other)];
  const keys =
    own.base === others.base ? new Set([...own.changes.keys(), ...others.changes.keys()]) : map.keys();
  const found: Value[] = [];
  for (const key of keys) {
    const value = map.get(key);
    if (value !== undefined && value !== other.get(key)) found.push(value);
  }
  return found;
}
