import { isDeepStrictEqual } from 'node:util';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import type { Model } from '../schema/model.js';
import { delegateOf, toData } from './client.js';
import { databaseErrorOf } from './errors.js';
import { lost, RowsLost, rowsPerCall } from './insert-many.js';
import type { Sender } from './sender.js';
import type { Transactions } from './transactions.js';

/** The database refused a batch that an extension has seen, and that must therefore not be sent again. */
export class BatchRefused extends Error {
  constructor(
    /** The place of the row to blame, if it could be found. */
    readonly index: number | undefined,
    cause: unknown,
  ) {
    super('The database refused a batch of rows.', { cause });
  }
}

/**
 * Finds the row for which a batch was refused, by inserting ever smaller parts of it past the app's extensions, and
 * then undoing that. An extension may have changed the rows, so only the very same refusal counts.
 */
export async function findRefusedRow(
  transactions: Transactions,
  sender: Sender,
  model: Model,
  rows: readonly ColumnValues[],
  refusal: unknown,
): Promise<number | undefined> {
  const insert = async (part: readonly ColumnValues[]): Promise<unknown> => {
    const data = part.map((row) => toData(model, row));
    return sender.raw((client) => must(delegateOf(client, model)).createMany({ data }));
  };
  let found: number | undefined;
  const search = async (): Promise<never> => {
    for (let from = 0, to = rows.length; from < to;) {
      const end = from + Math.min(rowsPerCall(model), Math.ceil((to - from) / 2));
      try {
        await transactions.write(() => insert(rows.slice(from, end)));
        from = end;
      } catch (error) {
        if (!isDeepStrictEqual(databaseErrorOf(error), databaseErrorOf(refusal))) break;
        if (end === from + 1) found = from;
        to = found ?? end;
      }
    }
    return lost();
  };
  await transactions.write(search).catch((error: unknown) => {
    if (!(error instanceof RowsLost)) throw error;
  });
  return found;
}
