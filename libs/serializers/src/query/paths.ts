import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { must } from '../common/objects.js';
import { allOf, type Condition } from '../database/keys.js';
import { isConcealed, type PlanHost } from '../plan/host.js';
import { type Bound, columnLoad, type Load, relationLoad } from '../plan/load.js';
import { type Field, type Plan, plansWithin } from '../plan/plan.js';
import { resolvePath } from '../plan/source.js';
import { isVisible } from '../read/views.js';
import type { Column, Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';

export interface Step {
  readonly relation: Relation;
  /** The `where` of the DTO's field for the relation. */
  readonly where: Bound | undefined;
}

/** A path that a list may be filtered, searched or ordered by. */
export interface QueryPath {
  /** As clients write it: `author__username`. */
  readonly name: string;
  readonly steps: readonly Step[];
  /** Absent where the path ends at a relation, which is then the last step. */
  readonly column: Column | undefined;
  /** The DTO's field for the column, whose choices and type a filter's value goes by. */
  readonly field: Field | undefined;
  /** Fields that must be visible to the caller for the path to be of use. */
  readonly gates: readonly Field[];
}

type Link = Relation | Column;

function chainOf(field: Field): readonly Link[] {
  if (field.kind === 'relation') return [...field.via, field.relation];
  return (field.kind === 'value' || field.kind === 'object') && field.column
    ? [...field.via, field.column]
    : [];
}

/** The fields, at any level of a DTO, that stand for a leading part of the chain, by how many links they cover. */
function fieldsAlong(plan: Plan, chain: readonly Link[], start = 0): { field: Field; end: number }[] {
  return plan.fields.flatMap((field) => {
    const own = chainOf(field);
    if (!own.length || own.some((link, index) => link !== chain[start + index])) return [];
    const end = start + own.length;
    return [{ field, end }, ...plansWithin(field).flatMap((inner) => fieldsAlong(inner, chain, end))];
  });
}

/** `plans` are the DTOs whose word counts, and a path may start with a field of the first. */
export function resolveQueryPath(
  host: PlanHost,
  plans: readonly Plan[],
  path: string,
  place: string,
  what: string,
): QueryPath {
  const plan = must(plans[0]);
  const dotted = path.replaceAll('__', '.');
  const named = plans.map(({ byName }) => byName.get(dotted)).find((field) => field && chainOf(field).length);
  const source = named
    ? chainOf(named)
        .map(({ name }) => name)
        .join('.')
    : dotted;
  const { via, relation, column, keys } = resolvePath(plan.model, source, place, what);
  if (keys.length || !(relation ?? column))
    throw new DeclarationError(place, `${what} '${path}' must end at a column or a relation.`);
  const relations = relation ? [...via, relation] : via;
  const chain = column ? [...relations, column] : relations;
  const along = plans.flatMap((each) => fieldsAlong(each, chain));
  const at = (end: number): Field[] => along.filter((entry) => entry.end === end).map(({ field }) => field);
  const last = at(chain.length);
  const isShown = last.some(({ readable }) => readable);
  const isWriteOnly =
    column && (last.some(({ readable, hidden }) => !readable && !hidden) || isConcealed(host, column));
  if (isWriteOnly && !isShown) {
    throw new DeclarationError(
      place,
      `${what} '${path}' is write-only, and a list's rows would give it away. Remove it.`,
    );
  }
  const gates = chain.flatMap((_, index) => {
    const fields = at(index + 1).filter(({ readable }) => readable);
    return fields.every(({ options }) => options.visible) ? fields : [];
  });
  const whereAt = (index: number): Bound | undefined => {
    const fields = at(index + 1);
    return fields.every(({ options }) => options.where) ? fields[0]?.options.where : undefined;
  };
  const steps = relations.map((step, index) => ({ relation: step, where: whereAt(index) }));
  return {
    name: path.replaceAll('.', '__'),
    steps,
    column,
    field: last.find(({ options }) => !options.display),
    gates,
  };
}

export function isOpen({ gates }: QueryPath, ctx: SerializerContext): boolean {
  return gates.every((field) => isVisible(field, ctx));
}

/** The condition that some row at the end of the steps, within every bound on the way, meets `leaf`. */
export async function across(session: Session, steps: readonly Step[], leaf: Condition): Promise<Condition> {
  let condition = leaf;
  for (const { relation, where } of steps.toReversed()) {
    const inner = allOf(condition, await session.bound(relation.target, where));
    if (relation.list) condition = { [relation.name]: { some: inner ?? {} } };
    // Prisma takes an empty `is` for no condition, where it should ask that the row exist.
    else if (inner) condition = { [relation.name]: { is: inner } };
    else condition = relation.nullable ? { [relation.name]: { isNot: null } } : {};
  }
  return condition;
}

/** How to load a path's values, and where they then are. */
export function pathLoad(steps: readonly Step[], column: Column): { load: Load; keys: (string | symbol)[] } {
  const slots = steps.map(({ relation }) => Symbol(relation.name));
  const load = steps.reduceRight(
    (inner, { relation, where }, index) =>
      relationLoad({ slot: must(slots[index]), relation, load: inner, where }),
    columnLoad(column.model, [column.name]),
  );
  return { load, keys: [...slots, column.name] };
}
