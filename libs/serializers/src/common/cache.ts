interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function cached<K, V>(store: Store<K, V>, key: K, create: () => NoInfer<V>): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = create()));
  return value;
}

export function lazy<T>(create: () => T): () => T {
  let box: { value: T } | undefined;
  return () => (box ??= { value: create() }).value;
}
