import type { ColumnValues } from '../common/types.js';
import { Upload } from '../fields/upload.js';
import { columnOf, type Model } from '../schema/model.js';
import type { Session } from '../session/session.js';

/** Whether any of the values is an uploaded file, which has to be stored before its row. */
export const hasUploads = (values: ColumnValues): boolean =>
  Object.values(values).some((value) => value instanceof Upload);

/** Replaces each upload with what its column holds: its bytes, or its key in the storage. A rollback deletes the file. */
export async function storeUploads(
  { runtime, database, ctx }: Session,
  model: Model,
  values: ColumnValues,
): Promise<void> {
  for (const [name, value] of Object.entries(values)) {
    if (!(value instanceof Upload)) continue;
    if (columnOf(model, name).type === 'Bytes') values[name] = value.bytes;
    else {
      const storage = runtime.storage(`${model.name}.${name}`);
      const key = await storage.save(value, ctx);
      database.transactions.current?.onFailure.push(() => storage.delete(key));
      values[name] = key;
    }
  }
}
