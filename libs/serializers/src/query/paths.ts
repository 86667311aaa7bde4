import { cached } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { WhereFunction } from '../database/conditions.js';
import { columnLoad, type Load, relationLoad } from '../plan/load.js';
import { type Field, isVisible, type Plan, plansWithin } from '../plan/plan.js';
import { resolvePath } from '../plan/source.js';
import { isConcealed } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import { type Column, columnOf, type Model, type ModelField, type Relation } from '../schema/model.js';

/** One relation on the way from a listed row to a column. */
export interface PathStep {
  readonly relation: Relation;
  /** The `where` of the DTO's field for the relation. */
  readonly where: WhereFunction | undefined;
}

/** A path that a list may be filtered, searched or ordered by. */
export interface QueryPath {
  /** As clients write it: `author__username`. */
  readonly name: string;
  readonly steps: readonly PathStep[];
  /** Absent where the path ends at a relation, which is then the last step. */
  readonly column: Column | undefined;
  /** The DTO's field for the column, whose choices and type a filter's value goes by. */
  readonly field: Field | undefined;
  /** Fields that must be visible to the caller for the path to be of use. */
  readonly conditionalFields: readonly Field[];
}

const chains = new WeakMap<Field, readonly ModelField[]>();

/** The relations and the column that a field's source passes, in order. */
function chainOf(field: Field): readonly ModelField[] {
  return cached(chains, field, () => {
    if (field.kind === 'relation') return [...field.via, field.relation];
    return (field.kind === 'value' || field.kind === 'object') && field.column
      ? [...field.via, field.column]
      : [];
  });
}

/**
 * Whether showing `own` shows `other` too: they are the same, or `own` is a foreign key column of the relation
 * `other`.
 */
const reveals = (own: ModelField, other: ModelField | undefined): boolean =>
  own === other ||
  (other?.kind === 'relation' && own.model === other.model && !!other.fields?.includes(own.name));

/**
 * Finds the fields, at any level of a DTO, whose source is a leading part of the chain. `end` is the length of that
 * part.
 */
function fieldsAlong(plan: Plan, chain: readonly ModelField[], start = 0): { field: Field; end: number }[] {
  const found: { field: Field; end: number }[] = [];
  for (const field of plan.fields) {
    const own = chainOf(field);
    if (!own.length || !own.every((other, index) => reveals(other, chain[start + index]))) continue;
    const end = start + own.length;
    found.push({ field, end }, ...plansWithin(field).flatMap((inner) => fieldsAlong(inner, chain, end)));
  }
  return found;
}

/** Turns the `__` between the names of a path into dots. A name may have `__` in it too, as `Region__c` has. */
function dottedPath(plans: readonly Plan[], path: string): string {
  const follow = (model: Model | undefined, rest: string): string[] | undefined => {
    for (const { 0: separator, index } of rest.matchAll(/\.|__/g)) {
      const field = model?.fields.get(rest.slice(0, index));
      const further =
        field?.kind === 'relation' && follow(field.target, rest.slice(index + separator.length));
      if (further) return [field.name, ...further];
    }
    return model?.fields.has(rest) ? [rest] : undefined;
  };
  if (!path.includes('__')) return path;
  const names = follow(plans[0]?.model, path);
  if (names) return names.join('.');
  return plans.some(({ byName }) => byName.has(path)) ? path : path.replaceAll('__', '.');
}

/**
 * Of the fields that show a column or a relation, those that have to be visible for it to be used. There are none if
 * some field shows it to everyone. One column of a foreign key that has several does not show the relation.
 */
function conditionsOn(shown: ModelField, fields: readonly Field[]): readonly Field[] {
  const open = fields.filter(({ options }) => !options.visible).map((field) => chainOf(field).at(-1));
  const foreignKey = shown.kind === 'relation' ? shown.fields : undefined;
  const isOpen =
    open.includes(shown) || foreignKey?.every((name) => open.includes(columnOf(shown.model, name)));
  return isOpen ? [] : fields.filter(({ options }) => options.visible);
}

/**
 * Resolves a filter, search or ordering path at start-up, and refuses one that would give a write-only value away.
 * `plans` are the DTOs whose `visible`, `where` and `writeOnly` apply to it. `what` names the option in messages.
 */
export function resolveQueryPath(
  runtime: Runtime,
  plans: readonly Plan[],
  path: string,
  place: string,
  what: string,
): QueryPath {
  const plan = must(plans[0]);
  const dotted = dottedPath(plans, path);
  const alias = plans.map(({ byName }) => byName.get(dotted)).find((field) => field && chainOf(field).length);
  const source = alias
    ? chainOf(alias)
        .map(({ name }) => name)
        .join('.')
    : dotted;
  const { via, relation, column: named, keys } = resolvePath(plan.model, source, place, what);
  if (keys.length || !(relation ?? named))
    throw new DeclarationError(place, `${what} '${path}' must end at a column or a relation.`);
  const shows = (modelFields: readonly ModelField[]): boolean =>
    plans.some((each) =>
      fieldsAlong(each, modelFields).some(({ field, end }) => field.readable && end === modelFields.length),
    );
  const keyed = named?.model.relations.find(({ fields }) => fields?.join() === named.name);
  // A foreign key that no field shows is reached through its relation, so that its scope and `visible` apply.
  const holder =
    named && keyed && !isConcealed(runtime, named) && !shows([...via, named]) ? keyed : undefined;
  const column = holder ? columnOf(holder.target, must(holder.to[0])) : named;
  const relations = [...via, ...toList(holder ?? relation)];
  const chain = [...relations, ...toList(column)];
  const along = plans.flatMap((each) => fieldsAlong(each, chain));
  const fieldsAt = chain.map((_, index) =>
    along.filter(({ end }) => end === index + 1).map(({ field }) => field),
  );
  const shownAt = fieldsAt.map((fields) => fields.filter(({ readable }) => readable));
  const isWriteOnly =
    (!!column && isConcealed(runtime, column)) ||
    fieldsAt.some((fields, index) => !shownAt[index]?.length && fields.some(({ hidden }) => !hidden));
  if (isWriteOnly && !shows(chain)) {
    throw new DeclarationError(
      place,
      `${what} '${path}' is write-only, and a list's rows would give it away. Remove it.`,
    );
  }
  const whereAt = (index: number): WhereFunction | undefined => {
    const fields = must(shownAt[index]?.length ? shownAt[index] : fieldsAt[index]);
    const wheres = fields.filter(({ kind }) => kind === 'relation').map(({ options }) => options.where);
    return wheres.every(Boolean) ? wheres[0] : undefined;
  };
  return {
    name: path.replaceAll('.', '__'),
    steps: relations.map((step, index) => ({ relation: step, where: whereAt(index) })),
    column,
    field: fieldsAt.at(-1)?.find(({ options }) => !options.display),
    conditionalFields: chain.flatMap((each, index) => conditionsOn(each, must(shownAt[index]))),
  };
}

/** Whether the caller may see every field on a path, and so may filter, search or order by it. */
export function isPathVisible({ conditionalFields }: QueryPath, ctx: SerializerContext): boolean {
  return conditionalFields.every((field) => isVisible(field, ctx));
}

/** The load for a path's values, and the properties that lead to them from a loaded row. */
export function pathLoad(
  steps: readonly PathStep[],
  column: Column,
): { load: Load; keys: (string | symbol)[] } {
  const slots = steps.map(({ relation }) => Symbol(relation.name));
  const load = steps.reduceRight(
    (inner, { relation, where }, index) =>
      relationLoad({ slot: must(slots[index]), relation, load: inner, where }),
    columnLoad(column.model, [column.name]),
  );
  return { load, keys: [...slots, column.name] };
}
