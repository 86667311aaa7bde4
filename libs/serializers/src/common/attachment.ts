const SLOTS = Symbol('attachments');

interface Holder {
  readonly [SLOTS]: Map<object, unknown>;
}

const slotsOf = (holder: object): Holder[typeof SLOTS] | undefined =>
  Object.hasOwn(holder, SLOTS) ? (holder as Holder)[SLOTS] : undefined;

/**
 * A `WeakMap` for the objects of one request. V8's quick collections take a real one's values for live,
 * so a value that refers to its key would carry the whole request over into the old generation.
 * All attachments share one property, since each that is added to Express's request is slow.
 */
export class Attachment<Value> {
  get(holder: object): Value | undefined {
    return slotsOf(holder)?.get(this) as Value | undefined;
  }

  set(holder: object, value: Value): void {
    let slots = slotsOf(holder);
    if (!slots) Object.defineProperty(holder, SLOTS, { value: (slots = new Map()) });
    slots.set(this, value);
  }
}
