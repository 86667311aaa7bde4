import { cached } from '../common/cache.js';
import { isDeeper } from '../common/depth.js';
import { type Setter, setterOf } from '../common/generate.js';
import { isList, isPlainObject, isRecord, isThenable } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { fail, Failure, type PlacedMessage } from '../fields/codec.js';
import { Upload } from '../fields/upload.js';
import type { Field, LinkField, MethodField, ValueField } from '../plan/plan.js';
import { runHooks, runItemValidators, runValidators } from './callbacks.js';
import type { Batch, Entry, Item, Validation } from './item.js';
import { readNested } from './nested.js';
import { readReferences } from './references.js';

export type InputField = Exclude<Field, MethodField | LinkField>;

const setters = new WeakMap<Field, Setter>();
const REQUIRED = fail('required');
const NULL = fail('null');

/** A form has no structure but that of its names, so a list or an object may also come as JSON text. */
function parsedIfJson(given: unknown, nesting: number): unknown {
  if (typeof given !== 'string' || !/^\s*[[{]/.test(given)) return given;
  let value: unknown;
  try {
    value = JSON.parse(given);
  } catch {
    return given;
  }
  return isDeeper(value, nesting) ? fail('max_depth', { max: nesting }) : value;
}

/** A form cannot say null or leave a control out, so its empty text stands for whichever the field takes. */
function fromForm(field: InputField, given: unknown, nesting: number): unknown {
  const { type, allowBlank } = field.options;
  if (field.kind === 'value' ? type === 'list' : field.many) return parsedIfJson(given, nesting);
  const isObject =
    type === 'dict' || field.kind === 'object' || (field.kind === 'relation' && field.write !== 'reference');
  if (isObject && given !== '') return parsedIfJson(given, nesting);
  const input =
    isList(given) && type !== 'json' && (field.kind !== 'value' || type !== undefined) ? given.at(-1) : given;
  if (input !== '' || allowBlank) return input;
  // A browser sends a file control that was left alone as empty.
  if (type === 'file') return undefined;
  return field.allowNull ? null : field.required ? '' : undefined;
}

/** What was sent, as the field is to read it. */
function adapted(run: Validation, field: InputField, whole: Row, given: unknown): unknown {
  let input = given;
  if (run.form) input = fromForm(field, input, run.session.runtime.limits.nesting);
  if (input instanceof Failure) return input;
  if (input !== undefined && field.transform?.input)
    input = field.transform.input(input, whole, run.session.ctx);
  return input === '' && (field.kind === 'relation' || field.kind === 'reference') && !field.many
    ? null
    : input;
}

/** A client that sends back what it was shown of a file means to keep it. */
function isShownFile(run: Validation, field: ValueField, item: Item, input: unknown): boolean {
  const stored = field.column && item.instance?.[field.column.name];
  return (
    stored !== undefined &&
    stored !== null &&
    !(input instanceof Upload) &&
    field.codec.format(stored, run.session.ctx) === input
  );
}

/** Some types take no spaces around a value, and "not a date" would puzzle one who sent " 2024-01-01". */
function explained(run: Validation, field: ValueField, input: unknown, failure: Failure): Failure {
  const [{ key } = {}] = failure.messages as readonly { key?: string }[];
  if (typeof input !== 'string' || input === input.trim() || !key?.startsWith('invalid')) return failure;
  if (field.codec.parse(input.trim(), run.session.ctx, run.form) instanceof Failure) return failure;
  return fail(key === 'invalid_choice' ? 'invalid_choice.spaces' : 'invalid.spaces');
}

/** What is left to do for a field once its plain values are parsed. */
interface Rest {
  readonly defaulted: Item[];
  readonly unresolved: Entry[];
  /** Items whose value validators are to see, with what is already known to be wrong with it. */
  readonly checked: Map<Item, Failure | undefined>;
}

async function applyDefaults(
  run: Validation,
  batch: Batch,
  field: InputField,
  { defaulted, unresolved }: Rest,
): Promise<void> {
  for (const item of defaulted) {
    const result = field.default?.(run.contextOf(batch.plan, item));
    const value = isThenable(result) ? await result : result;
    if (value === undefined) continue;
    const isKey = value !== null && !isRecord(value) && !(isList(value) && value.some(isRecord));
    if (isKey && (field.kind === 'reference' || (field.kind === 'relation' && field.write === 'reference')))
      unresolved.push({ item, input: value });
    else item.data[field.name] = value;
  }
}

async function applyValidators(
  run: Validation,
  batch: Batch,
  field: InputField,
  { checked }: Rest,
): Promise<void> {
  for (const [item, failure] of checked) {
    const value = failure ? failure.value : item.data[field.name];
    if (value === undefined) continue;
    const ctx = run.contextOf(batch.plan, item);
    let found: readonly PlacedMessage[] =
      field.kind === 'value' && field.itemValidators.length
        ? await runItemValidators(field.itemValidators, value, ctx)
        : [];
    if (!found.length) {
      const result = runValidators(field.validators, value, ctx);
      found = isThenable(result) ? await result : result;
    }
    if (failure ?? found.length)
      run.failField(item, field, new Failure([...found, ...(failure?.messages ?? [])]));
  }
}

async function finishField(run: Validation, batch: Batch, field: InputField, rest: Rest): Promise<void> {
  if (rest.defaulted.length) await applyDefaults(run, batch, field, rest);
  if (rest.unresolved.length && field.kind !== 'value') {
    const nests = field.kind === 'object' || (field.kind === 'relation' && field.write !== 'reference');
    await (nests
      ? readNested(run, batch, field, rest.unresolved)
      : readReferences(run, field, rest.unresolved));
  }
  if (rest.checked.size) await applyValidators(run, batch, field, rest);
  if (!field.hooks.length) return;
  for (const item of batch.items) {
    if (!Object.hasOwn(item.data, field.name)) continue;
    const result = runHooks(field.hooks, item.data[field.name], run.contextOf(batch.plan, item));
    const value = isThenable(result) ? await result : result;
    if (value instanceof Failure) run.failField(item, field, value);
    else item.data[field.name] = value;
  }
}

/**
 * Takes one field of every item from input to value. It gives a promise only for a field with
 * lookups or callbacks. A field that is not `visible` takes no input, and has its default in new rows.
 */
export function readField(
  run: Validation,
  batch: Batch,
  field: InputField,
  visible: boolean,
): Promise<void> | undefined {
  const rest: Rest = { defaulted: [], unresolved: [], checked: new Map() };
  const { name, wire, kind, options } = field;
  const reads = visible && !field.hidden;
  const validates = field.validators.length > 0 || (kind === 'value' && field.itemValidators.length > 0);
  const hasOwnType = isPlainObject(options.type);
  const isFile = options.type === 'file';
  const isVerbatim = kind === 'value' && !run.form && !field.transform;
  const parse = kind === 'value' ? field.codec.parse : undefined;
  const store = cached(setters, field, () => setterOf(name));
  for (const item of batch.items) {
    let input = reads ? (item.input as Row)[wire] : undefined;
    // Inherited from Object, for a field named `constructor` or the like.
    if (typeof input === 'function') input = undefined;
    if (!isVerbatim && input !== undefined) input = adapted(run, field, item.input as Row, input);
    if (input === undefined) {
      if (item.partial || (!visible && item.instance)) continue;
      if (typeof options.default === 'function' || (field.default && kind !== 'value'))
        rest.defaulted.push(item);
      else if (field.default) item.data[name] = field.default(run.session.ctx);
      else if (field.required && reads && !Object.hasOwn(item.data, name))
        run.failField(item, field, REQUIRED);
    } else if (input === null) {
      if (field.allowNull) item.data[name] = null;
      else run.failField(item, field, NULL);
    } else if (input instanceof Failure) {
      run.failField(item, field, input);
    } else if (kind !== 'value' || !parse) {
      rest.unresolved.push({ item, input });
      if (validates) rest.checked.set(item, undefined);
    } else if (!isFile || !isShownFile(run, field, item, input)) {
      const value = parse(input, hasOwnType ? run.contextOf(batch.plan, item) : run.session.ctx, run.form);
      if (!(value instanceof Failure)) {
        store(item.data, value);
        if (validates && value !== '' && value !== null) rest.checked.set(item, undefined);
      } else if (validates && value.value !== undefined) rest.checked.set(item, value);
      else run.failField(item, field, explained(run, field, input, value));
    }
  }
  const isDone =
    !rest.defaulted.length && !rest.unresolved.length && !rest.checked.size && !field.hooks.length;
  return isDone ? undefined : finishField(run, batch, field, rest);
}
