import { DeclarationError } from '../common/declaration-error.js';
import { resolvePath } from '../plan/source.js';
import { isRequired } from '../schema/implied.js';
import type { Model, Relation } from '../schema/model.js';
import type { Toggle } from './definition.js';

/** The way from a viewset's row to the callers who have turned a toggle on. */
export interface TogglePath {
  /** A many-to-many, or the list of a model that joins the two. */
  readonly list: Relation;
  /** The relation of that model to the caller's. */
  readonly onward: Relation | undefined;
  /** The model of the caller's row. */
  readonly target: Model;
}

/** A toggle's options, from either form. */
export const toggleOf = (given: string | Toggle): Toggle =>
  typeof given === 'string' ? { source: given } : given;

/** Resolves a toggle's `source`, and refuses one that cannot join a row with a caller. */
export function togglePath(model: Model, source: string, place: string): TogglePath {
  const { via, relation } = resolvePath(model, source, place);
  const [list, beyond] = via;
  if (!list && relation?.side === 'manyToMany')
    return { list: relation, onward: undefined, target: relation.target };
  if (list?.side !== 'reverse' || !list.list || beyond || relation?.side !== 'forward') {
    throw new DeclarationError(
      place,
      `source '${source}' is no many-to-many. Name one, or the way through a model that joins the two, as in 'likes.user'.`,
    );
  }
  const filled = [...list.to, ...relation.from];
  const unfilled = list.target.columns.find((column) => isRequired(column) && !filled.includes(column.name));
  if (!unfilled) return { list, onward: relation, target: relation.target };
  throw new DeclarationError(
    place,
    `${list.target.name}.${unfilled.name} is required. Give it a default, or write an @Action.`,
  );
}
