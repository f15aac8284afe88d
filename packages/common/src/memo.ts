interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  has(key: Key): boolean;
  set(key: Key, value: Value): unknown;
}

/** The value that a map holds for the key, created and stored the first time. It may be undefined. */
export function memo<Key, Value>(store: Store<Key, Value>, key: Key, create: () => Value): Value {
  let value = store.get(key);
  if (value === undefined && !store.has(key)) store.set(key, (value = create()));
  return value as Value;
}
