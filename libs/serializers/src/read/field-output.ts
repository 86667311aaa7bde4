import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { toWire } from '../fields/wire.js';
import { columnLoad, type Load, relationLoad, sourceLoad, through } from '../plan/load.js';
import type {
  AfterHook,
  Field,
  ObjectField,
  ReferenceField,
  ReferencePart,
  RelationField,
  ValueField,
} from '../plan/plan.js';
import { wholeRowLoad } from '../plan/select.js';
import { propertyPath } from '../plan/source.js';
import type { Runtime } from '../runtime/runtime.js';
import { columnOf, type Model } from '../schema/model.js';
import { compileRender, type OutputProperty } from './compile.js';
import { type Formatter, pathReader, referenceFormatter } from './formatters.js';
import { methodProperty } from './method-output.js';
import { hasHooks, type Projection, type Rendering } from './projection.js';

/** What a field shows, and what has to be loaded for that. They are made together so that they cannot disagree. */
interface FieldOutput {
  readonly property: OutputProperty;
  readonly load: Load | undefined;
}

const forEachItem =
  (format: Formatter): Formatter =>
  (value, rendering) =>
    isList(value)
      ? rendering.map(value, (item) => (item === null ? null : format(item, rendering)))
      : format(value, rendering);

function loadOf(
  runtime: Runtime,
  model: Model | undefined,
  field: ValueField | ObjectField | ReferenceField,
): Load | undefined {
  if (!model) return undefined;
  if (field.options.source === '*') return wholeRowLoad(runtime, model);
  const { via, column, keys } = field;
  if (column) return sourceLoad(model, [field]);
  return through(via, { ...columnLoad(via.at(-1)?.target ?? model), computed: keys.slice(0, 1) });
}

function valueProperty(field: ValueField): OutputProperty {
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
  if (column && keys.length === 1) return { key, column: column.name, codec };
  return { key, get: pathReader(keys, (value, { ctx }) => codec.format(value, ctx)) };
}

function objectProperty(field: ObjectField, inner: () => Projection): OutputProperty {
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
      rendering.loadAndRenderInto(
        inner(),
        output,
        key,
        isList(value) ? value.filter(isNew) : isNew(value) ? value : undefined,
      );
      if (entered) ancestors.delete(row);
    },
  };
}

function referenceProperty(field: ReferenceField): OutputProperty {
  const format = referenceFormatter(field.reference);
  const [only] = field.reference.parts;
  // The object may hold the row, or just the value that stands for it.
  const asRow = (value: unknown): unknown =>
    typeof value === 'object' || !only?.column ? value : { [only.column.name]: value };
  return {
    key: field.wire,
    get: pathReader(
      propertyPath(field),
      forEachItem((value, rendering) => format(asRow(value), rendering)),
    ),
  };
}

/**
 * The parts of a reference as foreign key columns of the row that holds the relation. Where it has them all, the
 * related row need not be read. Gives nothing if it lacks one, or if a scope could hide the related row.
 */
function foreignKeyParts(runtime: Runtime, field: RelationField): ReferencePart[] | undefined {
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

function relationOutput(runtime: Runtime, field: RelationField, inner: Projection | undefined): FieldOutput {
  const { wire: key, via, relation, slot, reference } = field;
  const viaKeys = via.map(({ name }) => name);
  const local = inner ? undefined : foreignKeyParts(runtime, field);
  if (local) {
    const load = through(via, sourceLoad(relation.model, local));
    const [only] = local;
    if (only?.column && local.length === 1 && !via.length && reference.kind !== 'link') {
      return { load, property: { key, column: only.column.name, codec: only.codec } };
    }
    return {
      load,
      property: {
        key,
        get: pathReader(viaKeys, forEachItem(referenceFormatter({ ...reference, parts: local }))),
      },
    };
  }
  const { orderBy, options } = field;
  const window = options.take === undefined ? undefined : { take: options.take };
  const target = inner?.load ?? sourceLoad(relation.target, reference.parts);
  const load = through(
    via,
    relationLoad({ slot, relation, load: target, where: options.where, orderBy, window }),
  );
  const path = pathReader([...viaKeys, slot]);
  const flatten = relation.list && via.some(({ list }) => list);
  const read = (row: Row, rendering: Rendering): unknown => {
    const value = via.length ? path(row, rendering) : (row as Record<typeof slot, unknown>)[slot];
    return flatten && isList(value) ? value.flat() : value;
  };
  if (inner && hasHooks(inner)) {
    const set = (output: Row, row: Row, rendering: Rendering): void => {
      rendering.renderInto(inner, output, key, read(row, rendering));
    };
    return { load, property: { key, set } };
  }
  const one = inner ? (inner.render as Formatter) : referenceFormatter(reference);
  const format = field.many ? forEachItem(one) : one;
  const get = (row: Row, rendering: Rendering): unknown => {
    const value = read(row, rendering);
    return value === null || value === undefined ? value : format(value, rendering);
  };
  return { load, property: { key, get } };
}

/** Applies class-transformer's `@Transform` to a relation, an object or a link. It is given the finished output. */
export function withTransform(property: OutputProperty, field: Field, depth: number): OutputProperty {
  const transform = field.transform?.output;
  if (!transform || field.kind === 'value' || field.kind === 'method') return property;
  const render = compileRender([property]);
  return {
    key: property.key,
    set(output, row, rendering) {
      if ('set' in property) property.set(output, row, rendering);
      else output[property.key] = render(row, rendering)[property.key];
      rendering.transformLater(depth, output, property.key, row, transform as AfterHook);
    },
  };
}

/** Works out a field's output and its load. `inner` is the projection that the field nests here, if it nests any. */
export function fieldOutput(
  runtime: Runtime,
  model: Model | undefined,
  field: Field,
  inner: (() => Projection) | undefined,
): FieldOutput {
  switch (field.kind) {
    case 'value':
      return { property: valueProperty(field), load: loadOf(runtime, model, field) };
    case 'reference':
      return { property: referenceProperty(field), load: loadOf(runtime, model, field) };
    case 'object':
      return {
        property: inner ? objectProperty(field, inner) : { key: field.wire, get: () => undefined },
        load: loadOf(runtime, model, field),
      };
    case 'relation':
      return relationOutput(runtime, field, inner?.());
    case 'method':
      return {
        property:
          field.nested && !inner ? { key: field.wire, get: () => undefined } : methodProperty(field, inner),
        load: field.load,
      };
    case 'link':
      return {
        property: { key: field.wire, get: referenceFormatter(field.reference) },
        load: model && sourceLoad(model, field.reference.parts),
      };
  }
}
