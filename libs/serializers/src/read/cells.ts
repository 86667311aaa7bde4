import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { toWire } from '../fields/wire.js';
import { columnLoad, type Load, relationLoad, sourceLoad, through } from '../plan/load.js';
import type {
  AfterHook,
  Field,
  ObjectField,
  Part,
  ReferenceField,
  RelationField,
  ValueField,
} from '../plan/plan.js';
import { propertyPath } from '../plan/source.js';
import { rowColumns } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import { columnOf, type Model } from '../schema/model.js';
import { pathReader, referenceWriter, type Writer } from './access.js';
import { type Cell, compileObject } from './compile.js';
import { methodCell } from './method-cell.js';
import type { Projection } from './projection.js';
import { hasHooks, type Rendering } from './rendering.js';

/** What a field gives and what it loads, made together so that the two cannot disagree. */
interface Reader {
  readonly cell: Cell<Rendering>;
  readonly load: Load | undefined;
}

const each =
  (write: Writer): Writer =>
  (value, rendering) =>
    isList(value)
      ? value.map((item) => (item === null ? null : write(item, rendering)))
      : write(value, rendering);

function loadOf(
  runtime: Runtime,
  model: Model | undefined,
  field: ValueField | ObjectField | ReferenceField,
): Load | undefined {
  if (!model) return undefined;
  return field.options.source === '*'
    ? columnLoad(model, rowColumns(runtime, model))
    : sourceLoad(model, [field]);
}

function valueCell(field: ValueField): Cell<Rendering> {
  const { wire: key, codec, column } = field;
  const keys = propertyPath(field);
  const transform = field.transform?.output;
  if (transform) {
    const read = pathReader(keys);
    const get = (row: Row, rendering: Rendering): unknown => {
      const value = read(row, rendering);
      const result = transform(value, row, rendering.ctx);
      // A result of the same kind as the value, such as another Decimal, is still the field's to format.
      const isAlike =
        !!result && !!value && result.constructor === value.constructor && typeof result === 'object';
      return isAlike ? codec.format(result, rendering.ctx) : toWire(result);
    };
    return { key, get };
  }
  if (column && keys.length === 1) return { key, property: column.name, codec };
  return { key, get: pathReader(keys, (value, { ctx }) => codec.format(value, ctx)) };
}

function objectCell(field: ObjectField, inner: () => Projection): Cell<Rendering> {
  const { wire: key } = field;
  const keys = propertyPath(field);
  const read = pathReader(keys);
  return {
    key,
    set(output, row, rendering) {
      const { ancestors } = rendering;
      const entered = keys.length > 0 && !ancestors.has(row);
      if (entered) ancestors.add(row);
      const value = read(row, rendering);
      const isNew = (item: unknown): boolean => !keys.length || !ancestors.has(item);
      rendering.placeUnloaded(
        inner(),
        output,
        key,
        isList(value) ? value.filter(isNew) : isNew(value) ? value : undefined,
      );
      if (entered) ancestors.delete(row);
    },
  };
}

function referenceCell(field: ReferenceField): Cell<Rendering> {
  const write = referenceWriter(field.reference);
  const [only] = field.reference.parts;
  // The object may hold the row, or just the value that stands for it.
  const asRow = (value: unknown): unknown =>
    typeof value === 'object' || !only?.column ? value : { [only.column.name]: value };
  return {
    key: field.wire,
    get: pathReader(
      propertyPath(field),
      each((value, rendering) => write(asRow(value), rendering)),
    ),
  };
}

/** The parts of a reference as columns of the row that refers, if it has them all: then nothing is joined. */
function foreignKeyParts(runtime: Runtime, field: RelationField): Part[] | undefined {
  const { relation, reference } = field;
  if (relation.side !== 'forward' || field.options.where || runtime.scopeOf(relation.target))
    return undefined;
  const parts = reference.parts.map((part) => {
    const name =
      part.via.length || !part.column ? undefined : relation.from[relation.to.indexOf(part.column.name)];
    return name === undefined ? undefined : { ...part, column: columnOf(relation.model, name) };
  });
  const isWhole = parts.length === relation.from.length && (parts.length === 1 || !relation.nullable);
  return isWhole && parts.every((part) => part !== undefined) ? parts : undefined;
}

function relationReader(runtime: Runtime, field: RelationField, inner: Projection | undefined): Reader {
  const { wire: key, via, relation, slot, reference } = field;
  const viaKeys = via.map(({ name }) => name);
  const local = inner ? undefined : foreignKeyParts(runtime, field);
  if (local) {
    const load = through(via, sourceLoad(relation.model, local));
    const [only] = local;
    if (only?.column && local.length === 1 && !via.length && reference.kind !== 'link') {
      return { load, cell: { key, property: only.column.name, codec: only.codec } };
    }
    return {
      load,
      cell: { key, get: pathReader(viaKeys, each(referenceWriter({ ...reference, parts: local }))) },
    };
  }
  const { orderBy, options } = field;
  const target = inner?.load ?? sourceLoad(relation.target, reference.parts);
  const load = through(via, relationLoad({ slot, relation, load: target, where: options.where, orderBy }));
  const path = pathReader([...viaKeys, slot]);
  const flatten = relation.list && via.some(({ list }) => list);
  const read = (row: Row, rendering: Rendering): unknown => {
    const value = via.length ? path(row, rendering) : (row as Record<typeof slot, unknown>)[slot];
    return flatten && isList(value) ? value.flat() : value;
  };
  if (inner && hasHooks(inner)) {
    const set = (output: Row, row: Row, rendering: Rendering): void => {
      rendering.place(inner, output, key, read(row, rendering));
    };
    return { load, cell: { key, set } };
  }
  const one = inner ? (inner.render as Writer) : referenceWriter(reference);
  const write = field.many ? each(one) : one;
  const get = (row: Row, rendering: Rendering): unknown => {
    const value = read(row, rendering);
    return value === null || value === undefined ? value : write(value, rendering);
  };
  return { load, cell: { key, get } };
}

/** `@Transform` on a relation or a link is given what the field would have shown. */
export function withTransform(cell: Cell<Rendering>, field: Field, depth: number): Cell<Rendering> {
  const transform = field.transform?.output;
  if (!transform || field.kind === 'value' || field.kind === 'method') return cell;
  const render = compileObject([cell]);
  return {
    key: cell.key,
    set(output, row, rendering) {
      if ('set' in cell) cell.set(output, row, rendering);
      else output[cell.key] = render(row, rendering)[cell.key];
      rendering.replace(depth, output, cell.key, row, transform as AfterHook);
    },
  };
}

/** `inner` is the projection that the field nests here, if it nests any. */
export function readerOf(
  runtime: Runtime,
  model: Model | undefined,
  field: Field,
  inner: (() => Projection) | undefined,
): Reader {
  switch (field.kind) {
    case 'value':
      return { cell: valueCell(field), load: loadOf(runtime, model, field) };
    case 'reference':
      return { cell: referenceCell(field), load: undefined };
    case 'object':
      return {
        cell: inner ? objectCell(field, inner) : { key: field.wire, get: () => undefined },
        load: loadOf(runtime, model, field),
      };
    case 'relation':
      return relationReader(runtime, field, inner?.());
    case 'method':
      return {
        cell: field.nested && !inner ? { key: field.wire, get: () => undefined } : methodCell(field, inner),
        load: field.load,
      };
    case 'link':
      return {
        cell: { key: field.wire, get: referenceWriter(field.reference) },
        load: model && sourceLoad(model, field.reference.parts),
      };
  }
}
