/** Any object that is read by key, such as a database row or a parsed request body. */
export type Row = Record<string, unknown>;

/** The result of a function that may be async. */
export type MaybePromise<T> = T | PromiseLike<T>;

/** Any class, whatever its constructor takes. */
export type Class<T = object> = abstract new (...args: never[]) => T;

/** Any value that JSON can hold, as a `Json` column does. */
export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

declare const KEYED_BY: unique symbol;

/**
 * Validated data, keyed by the names of a DTO's fields: `{ author: { id: 1, name: 'Ann' } }`.
 * The compiler refuses it where `ColumnValues` are expected. `splitData` turns one into the other.
 */
export interface FieldData extends Row {
  readonly [KEYED_BY]?: 'field';
}

/** A stored row or a part of one, keyed by the names of a model's columns: `{ authorId: 1 }`. */
export interface ColumnValues extends Row {
  readonly [KEYED_BY]?: 'column';
}
