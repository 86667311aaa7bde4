/**
 * A `WeakMap` for the objects of one request. V8's quick collections take a real one's values for live,
 * so a value that refers to its key would carry the whole request over into the old generation.
 */
export class Attachment<Value> {
  private readonly key = Symbol();

  get(holder: object): Value | undefined {
    return Object.hasOwn(holder, this.key) ? (holder as Record<symbol, Value>)[this.key] : undefined;
  }

  set(holder: object, value: Value): void {
    Object.defineProperty(holder, this.key, { value, writable: true });
  }
}
