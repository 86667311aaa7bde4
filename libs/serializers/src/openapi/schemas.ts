import { childIdentity } from '../changes/children.js';
import { writesNested } from '../changes/written-relation.js';
import { lazy } from '../common/cache.js';
import { must } from '../common/type-checks.js';
import { nullable } from '../fields/containers.js';
import type { JsonSchema } from '../fields/field-type.js';
import { toWire } from '../fields/wire.js';
import { uploadAllowance } from '../nest/body/bodies.js';
import type { Identity } from '../plan/identity.js';
import {
  type Field,
  isSupplied,
  type Plan,
  reachablePlans,
  type Reference,
  type RelationField,
  storedIn,
  type ValueField,
} from '../plan/plan.js';
import type { Source } from '../plan/source.js';
import { targetOf } from '../plan/target.js';
import { nestsAt, type Trail } from '../read/projections.js';
import { keyCodec } from '../runtime/column-codecs.js';
import type { Runtime } from '../runtime/runtime.js';
import { mayBeNull } from '../schema/implied.js';
import { columnOf, type Relation } from '../schema/model.js';
import { Session } from '../session/session.js';
import { arrayOf, type Components, objectOf, unbounded } from './components.js';
import { constraintsOn } from './constraints.js';
import { exampleOf, sampleOf } from './examples.js';

const LINK = { type: 'string', format: 'uri-reference' };
// Without an example, Swagger UI sends the word "string" for a file that nobody has chosen.
const FILE: JsonSchema = { type: 'string', format: 'binary', example: '' };

function referenceSchema({ kind, parts }: Reference): JsonSchema {
  if (kind === 'link') return LINK;
  if (parts.length === 1) return unbounded(must(parts[0]).codec.schema);
  return objectOf(
    parts.map(({ name, codec }) => ({ name, schema: unbounded(codec.schema), required: true })),
  );
}

const orNull = (schema: JsonSchema, canBe: boolean): JsonSchema => (canBe ? nullable(schema) : schema);

function annotated(field: Field, schema: JsonSchema): JsonSchema {
  const { label, helpText } = field.options;
  const target = targetOf(field);
  const naming = target && `${target.model}, by ${target.by.join(' and ')}.`;
  return { ...schema, title: label, description: helpText ?? naming, 'x-target': target };
}

/** Whether a plan's input may hold a file, at any level. */
export const takesFiles = ({ limits }: Runtime, plan: Plan): boolean => uploadAllowance(plan, limits) > 0;

/** Whether every caller must send the field. */
export const isAlwaysRequired = ({ dto }: Plan, field: Field): boolean =>
  !field.options.visible &&
  (field.required ||
    !!field.asked ||
    (!field.default && constraintsOn(dto, field.name).required && !storedIn(field)));

/** How an item of input differs from the plain DTO, where it is nested in a parent or written in bulk. */
interface ItemRole {
  /** What is added to the name of its schema. */
  readonly name: string;
  /** The fields or columns by which it names a stored row. */
  readonly identity?: Identity | undefined;
  /** Whether the item is nothing but its key, which it must then have. */
  readonly onlyKey?: boolean;
  /** Whether it may update a row, which needs no `createOnly` field. An item with a key always may. */
  readonly updates?: boolean;
  /** Whether its example leaves the key out, since an item without one is a new row. */
  readonly showsNew?: boolean;
  /** The columns and the relation that something else supplies. */
  readonly supplied?: readonly string[];
  readonly back?: Relation;
}

/** The schemas of what DTOs give and take. */
export class DtoSchemas {
  private readonly ctx = lazy(() => Session.open(this.runtime, {}).ctx);

  constructor(
    private readonly runtime: Runtime,
    private readonly components: Components,
  ) {}

  /**
   * The schema of a DTO's output. A nested DTO shows the DTOs around it as keys, so where it leads back to one of
   * `outer` it gets a schema of its own.
   */
  output(plan: Plan, outer: Trail = { plans: [] }): JsonSchema {
    const reachable = plan.model ? reachablePlans(plan) : new Set();
    const around = [...new Set(outer.plans)].filter((other) => reachable.has(other));
    const field = around.length ? outer.field : undefined;
    const trail = { plans: [...around, plan], field };
    return this.components.ref(
      ['output', plan, field, ...around],
      field ? `${plan.name}In${field.place}` : plan.name,
      () => {
        const properties = plan.fields
          .filter(({ readable }) => readable)
          .map((each) => ({
            name: each.wire,
            schema: annotated(each, this.outputField(each, trail)),
            required: this.isAlwaysShown(each),
          }));
        return objectOf(properties, plan.model?.doc);
      },
    );
  }

  /** The schema of a DTO's input. */
  input(plan: Plan, partial: boolean, role: ItemRole = { name: '' }): JsonSchema {
    const { name, identity, onlyKey = false, supplied = [], back, updates = !!identity } = role;
    return this.components.ref(
      ['input', plan, partial, name],
      `${partial ? 'Patched' : ''}${plan.name}${name}Request`,
      () => {
        const isKey = (field: Field): boolean => !!identity?.fields.includes(field);
        const fields = plan.fields.filter(
          (field) =>
            isKey(field) ||
            (field.writable && !field.hidden && !onlyKey && !isSupplied(field, back, supplied)),
        );
        const bare = identity && !identity.fields.length ? identity.columns : [];
        const properties = [
          ...bare.map((column) => ({
            name: column,
            schema: this.columnSchema(plan, column),
            required: onlyKey,
          })),
          ...fields.map((field) => ({
            name: field.wire,
            schema: {
              example: exampleOf(field, this.ctx),
              ...annotated(field, this.inputField(plan, field, partial)),
            },
            required:
              onlyKey || (!partial && isAlwaysRequired(plan, field) && !(updates && field.createOnly)),
          })),
        ];
        if (!role.showsNew) return objectOf(properties);
        const keys = [...bare, ...fields.filter(isKey).map(({ wire }) => wire)];
        const shown = objectOf(properties.filter((property) => !keys.includes(property.name)));
        return { ...objectOf(properties), example: sampleOf(shown, this.components) };
      },
    );
  }

  /** The schema of one field of input. */
  inputField(plan: Plan, field: Field, partial: boolean): JsonSchema {
    const { keywords, items, required } = constraintsOn(plan.dto, field.name);
    const allowNull = field.allowNull && !required;
    const { default: fallback, minLength, maxLength } = field.options;
    const defaulted = partial || typeof fallback === 'function' ? undefined : toWire(fallback);
    if (field.kind === 'method' || field.kind === 'link') return LINK;
    if (field.kind === 'value') {
      const schema = this.valueSchema(plan, field);
      const listed = Object.keys(items).length > 0 && arrayOf({ ...(schema.items as JsonSchema), ...items });
      return { ...orNull({ ...schema, ...listed, ...keywords }, allowNull), default: defaulted };
    }
    let item: JsonSchema;
    if (field.kind === 'object') item = this.input(field.nested(), partial && !field.column);
    else if (field.kind === 'relation' && field.write !== 'reference')
      item = this.nestedInput(field, partial);
    else item = referenceSchema(field.reference);
    return orNull(
      field.many ? { ...arrayOf(item), minItems: minLength, maxItems: maxLength, ...keywords } : item,
      allowNull,
    );
  }

  private valueSchema(plan: Plan, { options: { type, child }, codec }: ValueField): JsonSchema {
    if (type === 'file' || child?.type === 'file') return type === 'file' ? FILE : arrayOf(FILE);
    // Beside a file the body is multipart, for which a generated client encodes a part as JSON only if it is an object.
    return type === 'json' && takesFiles(this.runtime, plan)
      ? { type: 'object', additionalProperties: true }
      : codec.schema;
  }

  private nestedInput(field: RelationField, partial: boolean): JsonSchema {
    const { relation, write, place } = field;
    const plan = must(field.nested)();
    const onlyKey = !writesNested(field);
    const identity = childIdentity(field);
    return this.input(plan, !onlyKey && (partial || write === 'shared'), {
      name: onlyKey ? 'Key' : `In${place}`,
      identity,
      showsNew: !identity.natural && (write === 'owned' || !!field.options.allowCreate),
      onlyKey,
      back: relation.back,
      supplied: write === 'owned' && relation.side === 'reverse' ? relation.to : [],
    });
  }

  private columnSchema({ model }: Plan, column: string): JsonSchema {
    return keyCodec(this.runtime, columnOf(must(model), column)).schema;
  }

  private isAlwaysShown(field: Field): boolean {
    if (field.options.visible) return false;
    if (field.kind === 'method' || field.kind === 'link' || field.kind === 'relation') return true;
    return field.column ? !field.keys.length : field.required || !field.writable || !!field.default;
  }

  /** A relation that is required still shows null for a row out of scope. */
  private canBeNull(relation: Relation): boolean {
    return !relation.list && (mayBeNull(relation) || !!this.runtime.scopeOf(relation.target));
  }

  /**
   * The schema of a value that lies across relations: a list if any of them is one, and nullable if any can be null.
   */
  private along(
    via: readonly Relation[],
    end: JsonSchema,
    endIsNullable: boolean,
    endIsList = false,
  ): JsonSchema {
    const at = via.findIndex(({ list }) => list);
    const [before, after] = at < 0 ? [via, []] : [via.slice(0, at), via.slice(at)];
    const isNullable = (steps: readonly Relation[]): boolean => steps.some((step) => this.canBeNull(step));
    if (at < 0 && !endIsList) return orNull(end, endIsNullable || isNullable(before));
    return orNull(arrayOf(orNull(end, endIsNullable || isNullable(after))), isNullable(before));
  }

  private outputField(field: Field, trail: Trail): JsonSchema {
    if (field.transform?.output) return {};
    const isNullable = ({ column }: Source): boolean => (column ? !!column.nullable : field.allowNull);
    switch (field.kind) {
      case 'value':
        return this.along(
          field.via,
          unbounded(field.codec.schema),
          isNullable(field) || field.options.type === 'file',
        );
      case 'link':
        return orNull(
          LINK,
          field.reference.parts.some(
            (part) => !!part.column?.nullable || part.via.some((step) => this.canBeNull(step)),
          ),
        );
      case 'method': {
        const nested = field.nested && this.output(field.nested());
        return orNull(
          nested ? (field.many ? arrayOf(nested) : nested) : unbounded(field.codec.schema),
          field.allowNull,
        );
      }
      case 'relation':
        return this.outputRelation(field, trail);
      default: {
        const item = field.kind === 'object' ? this.output(field.nested()) : referenceSchema(field.reference);
        return this.along(field.via, field.many ? arrayOf(item) : item, isNullable(field));
      }
    }
  }

  private outputRelation(field: RelationField, trail: Trail): JsonSchema {
    const { relation, via, options, reference } = field;
    const nested = field.nested?.();
    const plain =
      nested && nestsAt(field, nested, trail)
        ? this.output(nested, { ...trail, field })
        : referenceSchema(reference);
    const item = field.expand ? { anyOf: [plain, this.output(field.expand(), { ...trail, field })] } : plain;
    if (options.take) return this.along(via, { ...arrayOf(item), maxItems: options.take }, false);
    return this.along(
      via,
      item,
      this.canBeNull(relation) || (!relation.list && !!options.where),
      relation.list,
    );
  }
}
