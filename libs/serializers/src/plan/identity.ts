import { cached } from '../common/cache.js';
import { acceptsNull } from '../schema/implied.js';
import { columnOf, type Model } from '../schema/model.js';
import { columnsOf, type Field, type Plan } from './plan.js';

/** How an item of input says which stored row it means. */
export interface Identity {
  readonly columns: readonly string[];
  /**
   * The fields that carry the columns. It is empty where the DTO shows no key, and the columns' own names are then
   * read.
   */
  readonly fields: readonly Field[];
  /** Whether the client chooses these values, so that ones never seen before mean a new row. */
  readonly natural: boolean;
}

function carriers(plan: Plan, columns: readonly string[]): Field[] | undefined {
  const shown = plan.fields.filter((field) => field.readable && !field.options.visible);
  // An optional relation may share a column of the key, and says nothing of that column when it is null.
  const isOptional = (field: Field): boolean => field.kind === 'relation' && acceptsNull(field.relation);
  const found = columns.map((column) => {
    const holders = shown.filter((field) => columnsOf(field).includes(column));
    return holders.find((field) => !isOptional(field)) ?? holders[0];
  });
  return found.every((field) => field !== undefined) ? [...new Set(found)] : undefined;
}

function findIdentity(plan: Plan, model: Model, known: readonly string[]): Identity {
  const isUsable = (name: string): boolean => !columnOf(model, name).nullable;
  const keys = [model.key, ...model.uniques.map(({ columns }) => columns)]
    .map((columns) => columns.filter((name) => !known.includes(name)))
    .filter((columns) => columns.length && columns.every(isUsable));
  const byFields = (columns: readonly string[]): Identity[] => {
    const fields = carriers(plan, columns);
    return fields
      ? [{ columns, fields, natural: fields.every(({ writable, hidden }) => writable && !hidden) }]
      : [];
  };
  const byLink = plan.fields.flatMap((field): Identity[] => {
    if (field.kind !== 'link') return [];
    const linked = field.reference.parts.flatMap(({ via, column }) =>
      column && !via.length ? [column.name] : [],
    );
    const columns = keys.find((key) => key.every((name) => linked.includes(name)));
    return columns ? [{ columns, fields: [field], natural: false }] : [];
  });
  const [primary = [], ...others] = keys;
  const [best] = [...(primary.length ? byFields(primary) : []), ...byLink, ...others.flatMap(byFields)];
  return best ?? { columns: primary, fields: [], natural: false };
}

/** The identity that these very columns give, through the fields that show them if there are any. */
export function identityBy(plan: Plan, columns: readonly string[]): Identity {
  return { columns, fields: carriers(plan, columns) ?? [], natural: false };
}

const identities = new WeakMap<Plan, Map<string, Identity>>();

/**
 * The primary key if the DTO shows it, or else its link, or else any unique key that it shows.
 * `known` are the columns that the parent fixes, which no item has to repeat.
 */
export function identityOf(plan: Plan, model: Model, known: readonly string[] = []): Identity {
  const byKnown = cached(identities, plan, () => new Map());
  return cached(byKnown, known.join(), () => findIdentity(plan, model, known));
}
