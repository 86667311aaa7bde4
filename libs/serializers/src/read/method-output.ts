import { cached, lazy } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { toList } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { isList, isThenable } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Codec } from '../fields/codec.js';
import { toWire } from '../fields/wire.js';
import { ANY_COMPUTED, type Load, type LoadedRow } from '../plan/load.js';
import type { MethodField } from '../plan/plan.js';
import { columnOf } from '../schema/model.js';
import type { OutputProperty } from './compile.js';
import { addComputed } from './computed.js';
import { copyOf } from './copy.js';
import type { Projection, Rendering } from './projection.js';

/** The columns and computed fields of a related row that a method selected. */
function selectedOf(load: Load, row: Row): Row {
  const { model, columns, computed = [] } = load;
  const selected = pick(row, columns);
  const names = computed.includes(ANY_COMPUTED)
    ? Object.getOwnPropertyNames(row).filter((name) => !model.fields.has(name))
    : computed;
  if (names.length) addComputed(load, selected, row, names);
  return selected;
}

/**
 * Puts into `result` just the relations and counts that a method selected, though other fields may have loaded more.
 */
function withSelection(load: Load, row: LoadedRow, result: Row): Row {
  for (const { slot, relation, load: inner } of load.relations) {
    const project = (child: unknown): unknown =>
      child && withSelection(inner, child as Row, selectedOf(inner, child as Row));
    const value = row[slot];
    result[relation.name] = isList(value) ? value.map(project) : project(value);
  }
  if (load.counts.length)
    result._count = Object.fromEntries(load.counts.map(({ slot, relation }) => [relation.name, row[slot]]));
  return result;
}

/** Maps each `Decimal` and `Date` in a row, and in its related rows, to the codec of the column that holds it. */
function collectFormats(
  field: MethodField,
  load: Load,
  row: LoadedRow,
  found: Map<unknown, Codec>,
): Map<unknown, Codec> {
  for (const name of load.columns) {
    const codec = field.formats.get(columnOf(load.model, name));
    if (codec) for (const value of toList(row[name])) found.set(value, codec);
  }
  for (const { slot, load: inner } of load.relations) {
    for (const child of toList(row[slot] ?? undefined))
      collectFormats(field, inner, child as LoadedRow, found);
  }
  return found;
}

function formatResult(field: MethodField, result: unknown, row: Row, ctx: SerializerContext): unknown {
  if (result === undefined || result === null) return null;
  const { load, codec } = field;
  if (typeof result !== 'object' || !load || !field.formats.size) return codec.format(result, ctx);
  // A column's value that the method passes on is written as its own field would write it.
  const formats = lazy(() => collectFormats(field, load, row, new Map()));
  return toWire(result, (value) => formats().get(value)?.format(value, ctx));
}

/** The output of a `@MethodField`, whose method may be async or take a batch. */
export function methodProperty(field: MethodField, inner: (() => Projection) | undefined): OutputProperty {
  const set = methodSetter(field, inner);
  if (!field.forRequest) return { key: field.wire, set };
  const setters = new WeakMap<MethodField, Setter>();
  return {
    key: field.wire,
    set(output, row, rendering) {
      rendering.whenSelected(field, row, (selecting, loaded) => {
        cached(setters, selecting, () => methodSetter(selecting, inner))(output, loaded, rendering);
      });
    },
  };
}

type Setter = (output: Row, row: Row, rendering: Rendering) => void;

function methodSetter(field: MethodField, inner: (() => Projection) | undefined): Setter {
  const { wire: key, load, call } = field;
  const selects = load && !field.readsSlots && (load.relations.length > 0 || load.counts.length > 0);
  const argument = (row: Row): Row => (selects ? withSelection(load, row, copyOf(row)) : row);
  const transform = field.transform?.output;
  const write = (output: Row, row: Row, rendering: Rendering, given: unknown): void => {
    const result = transform ? transform(given, row, rendering.ctx) : given;
    if (inner) rendering.loadAndRenderInto(inner(), output, key, result ?? null);
    else output[key] = formatResult(field, result, row, rendering.ctx);
  };
  return (output, row, rendering) => {
    const result = field.batch ? undefined : call(argument(row), rendering.ctx);
    if (field.batch || isThenable(result)) {
      const receive = write.bind(undefined, output, row, rendering);
      if (field.batch) rendering.addToBatch(field, row, argument, receive);
      else rendering.whenSettled(result, receive);
    } else write(output, row, rendering, result);
  };
}
