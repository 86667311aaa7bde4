import { DeclarationError, suggest } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import { nestUnder } from '../common/properties.js';
import { isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { OrderBy } from '../fields/options.js';
import type { Column, Model, Relation } from '../schema/model.js';

/** A source, or the relation at which a path ends. */
export interface ResolvedPath extends Source {
  readonly relation?: Relation | undefined;
}

/** Follows a dotted path through a model. Without a model, it is a path of properties. */
export function resolvePath(
  model: Model | undefined,
  path: string,
  place: string,
  what = 'source',
): ResolvedPath {
  const names = path === '*' ? [] : path.split('.');
  if (names.includes('')) throw new DeclarationError(place, `${what} '${path}' has an empty part.`);
  if (!model) return { via: [], keys: names };
  const via: Relation[] = [];
  for (const [index, name] of names.entries()) {
    const current: Model = via.at(-1)?.target ?? model;
    const field = current.fields.get(name);
    if (!field) {
      const fix = suggest(name, current.fields.keys());
      throw new DeclarationError(place, `${what} '${path}' names no field of ${current.name}. ${fix}`);
    }
    if (field.kind === 'relation') {
      via.push(field);
      continue;
    }
    const keys = names.slice(index + 1);
    if (keys.length && field.type !== 'Json') {
      throw new DeclarationError(
        place,
        `${what} '${path}' goes on past the column ${current.name}.${name}. End it there.`,
      );
    }
    return { via, column: field, keys };
  }
  const relation = via.pop();
  return { via, relation, keys: [] };
}

function checkOrder(model: Model, order: Row, place: string): void {
  for (const [name, inner] of Object.entries(order)) {
    const { relation } = resolvePath(model, name, place, 'orderBy');
    if (!relation) continue;
    if (!isRecord(inner))
      throw new DeclarationError(place, `orderBy '${name}' ends at a relation. Name one of its columns.`);
    if (!relation.list) checkOrder(relation.target, inner, place);
    else if (!('_count' in inner))
      throw new DeclarationError(place, `orderBy '${name}' is a list. Order by its _count, or by a column.`);
  }
}

const ascending = (name: string): Row => ({ [name]: 'asc' });

/** The order of rows for which nobody has asked for one. */
export const keyOrder = (model: Model): Row[] => model.key.map(ascending);

/** An `orderBy` option as a list for Prisma. The key ends it, so that equal rows keep one order. */
export function resolveOrder(model: Model, orderBy: OrderBy, place: string): Row[] {
  const terms = toList(orderBy).flatMap((term): Row[] => {
    if (typeof term !== 'string') return Object.entries(term).map(([name, inner]) => ({ [name]: inner }));
    const names = term.replace(/^-/, '').split('.');
    return [nestUnder(names.slice(0, -1), { [names.at(-1) ?? '']: term.startsWith('-') ? 'desc' : 'asc' })];
  });
  for (const term of terms) checkOrder(model, term, place);
  const rest = model.key.filter((name) => !terms.some((term) => name in term));
  return [...terms, ...rest.map(ascending)];
}

/** The properties that lead from a loaded row to a source's value. */
export function propertyPath({ via, column, keys }: Source): string[] {
  return [...via.map(({ name }) => name), ...(column ? [column.name] : []), ...keys];
}

/** Where a value is: through relations to a column, then through properties. Any part may be missing. */
export interface Source {
  readonly via: readonly Relation[];
  readonly column?: Column | undefined;
  readonly keys: readonly string[];
}
