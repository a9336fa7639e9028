/** A `Map` or a `WeakMap`. */
interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The entry of `key`, made on first use. */
export function entryOf<K, V>(map: Store<K, V>, key: K, create: () => V): V {
  let entry = map.get(key);
  if (entry === undefined) map.set(key, (entry = create()));
  return entry;
}

/** Groups in the order of their first item. */
export function groupBy<K, T>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) entryOf(groups, keyOf(item), () => []).push(item);
  return groups;
}

interface KeyTree<T> {
  readonly next: Map<unknown, KeyTree<T>>;
  readonly group: T[];
}

/** As `groupBy`, for a key of several parts. Joining those into a text is slow for a million items. */
export function groupByAll<T>(items: Iterable<T>, keysOf: (item: T) => readonly unknown[]): T[][] {
  const emptyTree = (): KeyTree<T> => ({ next: new Map(), group: [] });
  const root = emptyTree();
  const groups: T[][] = [];
  for (const item of items) {
    let tree = root;
    for (const key of keysOf(item)) tree = entryOf(tree.next, key, emptyTree);
    if (tree.group.length === 0) groups.push(tree.group);
    tree.group.push(item);
  }
  return groups;
}

/** Returns a function that tells how often it has been given a key before. */
export function repeatCounter(): (key: string) => number {
  const counts = new Map<string, number>();
  return (key) => {
    const count = counts.get(key) ?? 0;
    counts.set(key, count + 1);
    return count;
  };
}
