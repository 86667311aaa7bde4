import type { Column, Model } from '../schema/model.js';
import type { Runtime } from './runtime.js';

function isOmitted(runtime: Runtime, column: Column): boolean {
  return runtime.omitted(column.model, column.model.name).has(column.name);
}

/** Whether the schema or the client's global `omit` keeps a column out of every response. */
export function isConcealed(runtime: Runtime, column: Column): boolean {
  return column.options?.writeOnly === true || isOmitted(runtime, column);
}

/** The columns that Prisma returns when nothing is selected. */
export function rowColumns(runtime: Runtime, model: Model): string[] {
  return model.columns.filter((column) => !isOmitted(runtime, column)).map(({ name }) => name);
}
