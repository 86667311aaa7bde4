import { lazy } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import { checkOptions } from '../fields/check-options.js';
import type { FieldOptions } from '../fields/options.js';
import { COUNT_OPTIONS } from '../fields/registry.js';
import { acceptsNull, isReadOnlyByPattern, isRequiredRelation } from '../schema/implied.js';
import type { Relation } from '../schema/model.js';
import { COMMON_OPTIONS, type Draft, planBase } from './field-base.js';
import type { Plan, RelationField } from './plan.js';
import { planReference } from './reference.js';
import { resolveOrder } from './source.js';

type Names = readonly (keyof FieldOptions)[];
const ANY_RELATION: Names = ['slug', 'link', 'serializer', 'expand', 'where', 'many', 'onOmit'];
const NESTED: Names = ['writeAs', 'owned', 'allowCreate', 'allowUpdate'];

function writeMode(relation: Relation, options: FieldOptions, place: string): RelationField['write'] {
  if (!options.serializer || options.writeAs || options.slug !== undefined || options.link)
    return 'reference';
  const exclusive = !relation.back.list;
  if (options.owned && !exclusive) {
    throw new DeclarationError(
      place,
      `other rows may share the same ${relation.target.name}, so it cannot be owned. Use allowCreate or allowUpdate.`,
    );
  }
  return (options.owned ?? exclusive) ? 'owned' : 'shared';
}

function omission(
  relation: Relation,
  write: RelationField['write'],
  { onOmit }: FieldOptions,
  place: string,
): RelationField['onOmit'] {
  const detachable = relation.side !== 'reverse' || !!relation.back.nullable;
  if (onOmit === 'detach' && !detachable) {
    const link = `${relation.target.name}.${relation.back.name}`;
    throw new DeclarationError(
      place,
      `${link} is required, so a row cannot be detached. Use onOmit: 'delete' or 'keep'.`,
    );
  }
  if (onOmit && relation.side === 'forward' && (write !== 'owned' || onOmit === 'keep')) {
    throw new DeclarationError(place, "option 'onOmit' does nothing on this field. Remove it.");
  }
  return onOmit ?? (detachable ? 'detach' : write === 'owned' ? 'delete' : 'refuse');
}

/** `byDepth` gives the plan of the object that `depth` would nest here. */
export function planRelationField(
  draft: Draft,
  via: readonly Relation[],
  relation: Relation,
  given: FieldOptions,
  byDepth: () => Plan,
): RelationField {
  const { runtime, gathered, place } = draft;
  const { target } = relation;
  const many = [...via, relation].some(({ list }) => list);
  if (given.type !== undefined && given.type !== 'hidden') {
    throw new DeclarationError(
      place,
      `a relation takes no type. Use slug, link or serializer, or a source that ends at a column.`,
    );
  }
  const listOptions: Names = many ? [...COUNT_OPTIONS, 'orderBy'] : [];
  checkOptions(place, given, [
    ...COMMON_OPTIONS,
    ...ANY_RELATION,
    ...listOptions,
    ...(given.serializer ? NESTED : []),
  ]);
  if (given.many !== undefined && given.many !== many) {
    throw new DeclarationError(
      place,
      `the schema says that this is ${many ? 'a list' : 'not a list'}. Remove 'many'.`,
    );
  }
  if (given.slug !== undefined && given.link)
    throw new DeclarationError(place, 'choose one of slug and link.');

  const chosen = given.serializer ?? given.expand ?? given.slug ?? given.link ?? given.type;
  const nestsByDepth = gathered.depth > 0 && chosen === undefined;
  const linked = gathered.hyperlinked && !nestsByDepth && (chosen === undefined || chosen === given.expand);
  const write = writeMode(relation, given, place);
  if (write !== 'shared' && (given.allowCreate || given.allowUpdate)) {
    throw new DeclarationError(
      place,
      'allowCreate and allowUpdate are for shared rows that are written as objects. Remove them, or set owned: false.',
    );
  }
  const planFor = (thunk: (() => unknown) | undefined): (() => Plan) | undefined =>
    thunk &&
    lazy(() => {
      const plan = draft.planOf(thunk)();
      if (plan.model?.name === target.name) return plan;
      throw new DeclarationError(
        place,
        `${plan.name} is not a DTO of ${target.name}. Have it extend ModelSerializer(models.${target.name}, ...).`,
      );
    });
  const required = isRequiredRelation(relation);
  const options = nestsByDepth ? { ...given, readOnly: true } : given;
  return {
    ...planBase(draft, options, {
      readOnly: isReadOnlyByPattern(relation),
      required,
      allowNull: acceptsNull(relation),
      helpText: relation.doc,
    }),
    kind: 'relation',
    via,
    relation,
    target,
    many,
    reference: planReference(runtime, target, { ...given, link: given.link ?? linked }, place),
    slot: (given.where ?? given.orderBy) ? Symbol(relation.name) : relation.name,
    orderBy: given.orderBy === undefined ? undefined : resolveOrder(target, given.orderBy, place),
    nested: nestsByDepth ? byDepth : planFor(given.serializer),
    expand: planFor(given.expand),
    write,
    onOmit: omission(relation, write, given, place),
  };
}
