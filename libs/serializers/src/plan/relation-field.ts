import { lazy } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import { checkOptions } from '../fields/check-options.js';
import type { DtoThunk, FieldOptions } from '../fields/options.js';
import { COUNT_OPTIONS } from '../fields/registry.js';
import { must } from '../common/type-checks.js';
import { ruleOf } from '../runtime/judge.js';
import { acceptsNull, isReadOnlyByPattern, isRequiredRelation } from '../schema/implied.js';
import type { Model, Relation } from '../schema/model.js';
import { COMMON_OPTIONS, type FieldDraft, planBase } from './field-base.js';
import type { Plan, RelationField } from './plan.js';
import { planNewSlug } from './new-slug.js';
import { planReference } from './reference.js';
import { resolveOrder } from './source.js';

type Names = readonly (keyof FieldOptions)[];
const ANY_RELATION: Names = [
  'slug',
  'link',
  'serializer',
  'expand',
  'where',
  'many',
  'onOmit',
  'permissions',
];
const NESTED: Names = ['writeAs', 'owned', 'allowCreate', 'allowUpdate'];

function writeMode(relation: Relation, options: FieldOptions, place: string): RelationField['write'] {
  if (
    !options.serializer ||
    options.setOnCreate ||
    options.writeAs ||
    options.slug !== undefined ||
    options.link
  )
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

/** What becomes of the rows that a write leaves out. */
function omission(
  { runtime, place }: FieldDraft,
  relation: Relation,
  write: RelationField['write'],
  { onOmit }: FieldOptions,
): RelationField['onOmit'] {
  const { side, back, target } = relation;
  if (onOmit && side === 'forward' && (write !== 'owned' || onOmit === 'keep')) {
    throw new DeclarationError(place, "option 'onOmit' does nothing on this field. Remove it.");
  }
  if (side !== 'reverse' || acceptsNull(back)) return onOmit ?? 'detach';
  if (onOmit && onOmit !== 'detach') return onOmit;
  const link = `${target.name}.${back.name}`;
  const fix = "Use onOmit: 'delete' or 'keep'.";
  if (!back.nullable) {
    if (onOmit) throw new DeclarationError(place, `${link} is required, so a row cannot be detached. ${fix}`);
    return write === 'owned' ? 'delete' : 'refuse';
  }
  // The link is optional and its columns are not. Its schema does not read as if rows would be deleted, so none are.
  if (onOmit) {
    const risk = `${link} has a required foreign key, so a row cannot be detached, and leaving one out is a 400.`;
    runtime.report.warn({ kind: 'Options that cannot take effect', place, risk, fix });
  }
  return 'refuse';
}

function checkRelationOptions(place: string, given: FieldOptions, many: boolean): void {
  if (given.type !== undefined && given.type !== 'hidden') {
    throw new DeclarationError(
      place,
      `a relation takes no type. Use slug, link or serializer, or a source that ends at a column.`,
    );
  }
  const listOptions: Names = many ? [...COUNT_OPTIONS, 'orderBy', 'take'] : [];
  checkOptions(place, given, [
    ...COMMON_OPTIONS,
    ...ANY_RELATION,
    ...listOptions,
    ...(given.serializer ? NESTED : []),
    ...(given.slug === undefined ? [] : (['allowCreate'] as const)),
  ]);
  if (given.many !== undefined && given.many !== many) {
    throw new DeclarationError(
      place,
      `the schema says that this is ${many ? 'a list' : 'not a list'}. Remove 'many'.`,
    );
  }
  if (given.slug !== undefined && given.link)
    throw new DeclarationError(place, 'choose one of slug and link.');
}

/** The options that only input uses. */
const FOR_INPUT: Names = [
  ...NESTED,
  ...COUNT_OPTIONS,
  'writeOnly',
  'required',
  'default',
  'validators',
  'setOnCreate',
  'createOnly',
  'onOmit',
];

/** A client that sent back the part of a list that it was shown would remove all the rest. */
function checkTake(place: string, via: readonly Relation[], given: FieldOptions): void {
  if (via.some(({ list }) => list))
    throw new DeclarationError(
      place,
      "'take' cannot bound a source that passes through a list. Nest a DTO for that list.",
    );
  const option =
    given.readOnly === false ? 'readOnly' : FOR_INPUT.find((name) => (given[name] ?? false) !== false);
  if (option) {
    throw new DeclarationError(
      place,
      `a field with 'take' shows a part of a list, so it is read-only. Remove '${option}', or write through another field.`,
    );
  }
}

/** The plan of the DTO that a thunk gives, which has to be one of the relation's target. */
function nestedPlan(draft: FieldDraft, target: Model, thunk: DtoThunk): () => Plan {
  return lazy(() => {
    const plan = draft.planOf(thunk)();
    if (plan.model?.name === target.name) return plan;
    throw new DeclarationError(
      draft.place,
      `${plan.name} is not a DTO of ${target.name}. Have it extend ModelSerializer(models.${target.name}, ...).`,
    );
  });
}

/** Plans a field whose source ends at a relation, which it reaches through those in `via`. */
export function planRelationField(
  draft: FieldDraft,
  via: readonly Relation[],
  relation: Relation,
  given: FieldOptions,
): RelationField {
  const { runtime, declaration, place } = draft;
  const { target } = relation;
  const { serializer, expand } = given;
  const many = [...via, relation].some(({ list }) => list);
  checkRelationOptions(place, given, many);
  const isCut = given.take !== undefined;
  if (isCut) checkTake(place, via, given);
  // `depth` and `hyperlinked` apply only where the field does not choose its own form.
  const chosen = serializer ?? expand ?? given.slug ?? given.link ?? given.type;
  const nestsByDepth = declaration.depth > 0 && chosen === undefined;
  const linked = declaration.hyperlinked && !nestsByDepth && (chosen === undefined || chosen === expand);
  const write = writeMode(relation, given, place);
  const createsBySlug = write === 'reference' && given.slug !== undefined && !!given.allowCreate;
  if (write !== 'shared' && ((given.allowCreate && !createsBySlug) || given.allowUpdate)) {
    throw new DeclarationError(
      place,
      given.writeAs
        ? "writeAs: 'key' takes only keys, which can neither create nor change a row. Remove writeAs to take objects, or remove allowCreate and allowUpdate."
        : 'allowCreate and allowUpdate are for shared rows that are written as objects. Remove them, or set owned: false.',
    );
  }
  const implied = {
    readOnly: isReadOnlyByPattern(relation),
    required: isRequiredRelation(relation),
    allowNull: acceptsNull(relation),
    helpText: relation.doc,
  };
  const base = planBase(draft, nestsByDepth || isCut ? { ...given, readOnly: true } : given, implied);
  if (given.permissions && (!base.writable || base.hidden))
    throw new DeclarationError(
      place,
      "takes no input, so 'permissions' are never asked. Remove them, or use 'where' to hide rows.",
    );
  return Object.assign(base, {
    rule: given.permissions && ruleOf(runtime, given.permissions, place),
    kind: 'relation' as const,
    via,
    relation,
    target,
    many,
    reference: planReference(runtime, target, { slug: given.slug, link: given.link ?? linked }, place),
    slot: (given.where ?? given.orderBy ?? given.take) ? Symbol(relation.name) : relation.name,
    orderBy: given.orderBy === undefined ? undefined : resolveOrder(target, given.orderBy, place),
    nested: nestsByDepth
      ? () => draft.planByDepth(relation)
      : serializer && nestedPlan(draft, target, serializer),
    expand: expand && nestedPlan(draft, target, expand),
    write,
    newSlug:
      createsBySlug && base.writable ? planNewSlug(runtime, target, must(given.slug), place) : undefined,
    onOmit: omission(draft, relation, write, given),
  });
}
