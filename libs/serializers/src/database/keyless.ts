import { toList } from '../common/lists.js';
import type { Row } from '../common/types.js';
import type { Column, Model } from '../schema/model.js';
import { selectOf } from './client.js';
import type { ReadArgs } from './sender.js';

// A view may have no key. Its rows cannot be told apart, and may even repeat.

/** The least that Prisma will select of a model: its key, or else one column. */
export function leastSelect({ key, columns }: Model): Row {
  return selectOf(key.length ? key : columns.slice(0, 1).map(({ name }) => name));
}

/** The columns that every database can sort by. Failing any, it is the first, since there has to be some order. */
export function sortableColumns({ columns }: Model): Column[] {
  const sortable = columns.filter(
    ({ list, type, native }) => !list && type !== 'Json' && native?.[0] !== 'Xml',
  );
  return sortable.length ? sortable : columns.slice(0, 1);
}

/** Adds an order to a query for a part of the rows of such a view. Prisma refuses one that has none. */
export function withSomeOrder(model: Model, args: ReadArgs): ReadArgs {
  if (model.key.length || (args.take ?? args.skip) === undefined || toList(args.orderBy).length) return args;
  return { ...args, orderBy: sortableColumns(model).map(({ name }) => ({ [name]: 'asc' })) };
}
