interface Store<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** Makes the value for each key only once. With a `WeakMap` as `made`, a value lives no longer than its key. */
export function memoised<K, V>(
  make: (key: K) => V,
  made: Store<NoInfer<K>, NoInfer<V>> = new Map(),
): (key: K) => V {
  return (key) => {
    if (!made.has(key)) made.set(key, make(key));
    return made.get(key)!;
  };
}
