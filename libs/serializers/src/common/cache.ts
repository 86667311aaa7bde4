interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value that a map has for a key. If it has none, one is created and kept. */
export function cached<K, V>(store: Store<K, V>, key: K, create: () => NoInfer<V>): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = create()));
  return value;
}

/** A function that calls `create` the first time, and gives that same result from then on. */
export function lazy<T>(create: () => T): () => T {
  let box: { value: T } | undefined;
  return () => (box ??= { value: create() }).value;
}
