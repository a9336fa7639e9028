/** Makes the value for each key only once. */
export function memoised<K, V>(make: (key: K) => V): (key: K) => V {
  const made = new Map<K, V>();
  return (key) => (made.has(key) ? made.get(key)! : made.set(key, make(key)).get(key)!);
}
