import { type ErrorDetail, type Phrase, Translator } from './messages.js';
import { own, put } from './properties.js';
import { isList } from './type-checks.js';
import type { Row } from './types.js';

export const NON_FIELD_ERRORS = 'non_field_errors';

/** Messages by field name or list index, to any depth. */
export interface Errors {
  readonly [field: string]: readonly ErrorDetail[] | Errors;
}

export type ErrorInput =
  string | ErrorDetail | readonly (string | ErrorDetail)[] | { readonly [field: string]: ErrorInput };

export type Path = readonly (string | number)[];

export interface PlacedError {
  readonly path: Path;
  readonly detail: ErrorDetail;
}

/** Ends a request with a status and `{ detail }`. */
export class ApiError extends Error {
  override readonly name: string = 'ApiError';

  constructor(
    readonly statusCode: number,
    message: string,
    readonly code = 'error',
  ) {
    super(message);
  }
}

/** A built-in `ApiError`, which the response puts in the caller's language. */
export class BuiltInError extends ApiError {
  readonly phrase: Phrase;

  constructor(statusCode: number, key: Phrase['key'], params?: Phrase['params'], cause?: unknown) {
    const { message, code } = new Translator().say({ key, params }, 'en');
    super(statusCode, message, code);
    this.phrase = { key, params };
    if (cause !== undefined) this.cause = cause;
  }
}

/** Refuses input. Give one message, several, or an object of them by field. */
export class ValidationError extends ApiError {
  override readonly name = 'ValidationError';
  /** As it was given: a bare message belongs to whichever field or object was being checked. */
  readonly detail: ErrorInput;

  constructor(detail: ErrorInput, code = 'invalid') {
    const [first] = placeErrors(detail, code);
    const place = first?.path.length ? `${first.path.join('.')}: ` : '';
    super(400, place + (first?.detail.message ?? 'The input is not valid.'), code);
    this.detail = detail;
  }

  get errors(): Errors {
    return errorTree(placeErrors(this.detail, this.code));
  }
}

function isDetail(input: object): input is ErrorDetail {
  const { message, code } = input as Row;
  return typeof message === 'string' && typeof code === 'string' && Object.keys(input).length === 2;
}

export function placeErrors(input: ErrorInput, code: string, path: Path = []): PlacedError[] {
  if (typeof input === 'string') return [{ path, detail: { message: input, code } }];
  if (isList(input)) return input.flatMap((item) => placeErrors(item, code, path));
  if (isDetail(input)) return [{ path, detail: input }];
  return Object.entries(input).flatMap(([key, item]) => placeErrors(item, code, [...path, key]));
}

/** Messages that share a place with deeper ones, or have no place, go under `non_field_errors`. */
export function errorTree(errors: Iterable<PlacedError>): Errors {
  const root: Row = {};
  for (const { path, detail } of errors) {
    let node = root;
    const keys = path.length ? path.map(String) : [NON_FIELD_ERRORS];
    for (let key = keys.shift(); key !== undefined; key = keys.shift()) {
      let next = own(node, key);
      if (keys.length) {
        if (!next || isList(next)) put(node, key, (next = next ? { [NON_FIELD_ERRORS]: next } : {}));
        node = next as Row;
      } else if (!next) put(node, key, [detail]);
      else if (Array.isArray(next)) next.push(detail);
      else {
        node = next as Row;
        keys.push(NON_FIELD_ERRORS);
      }
    }
  }
  return root as Errors;
}
