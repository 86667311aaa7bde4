import { HttpException } from '@nestjs/common';
import { type ErrorDetail, type Phrase, Translator } from './messages.js';
import { own, put } from './properties.js';
import { isList } from './type-checks.js';
import type { Row } from './types.js';

/** The key of the messages that belong to a whole object, and to none of its fields. */
export const NON_FIELD_ERRORS = 'non_field_errors';

/** The messages of a failed validation, by field name or list index, to any depth. */
export interface Errors {
  readonly [field: string]: readonly ErrorDetail[] | Errors;
}

/** What a `ValidationError` takes: a message, several, or an object of them by field. */
export type ErrorInput =
  string | ErrorDetail | readonly (string | ErrorDetail)[] | { readonly [field: string]: ErrorInput };

/** The field names and list indexes that lead to a value in the input. */
export type Path = readonly (string | number)[];

/** One message, with the path to the value that it is about. */
export interface PlacedError {
  readonly path: Path;
  readonly detail: ErrorDetail;
}

/** For an error on its way out of a route, what makes the body for that request. */
const bodies = new WeakMap<ApiError, () => object>();

/** Has an error give the app's filters the body that the library would send: in the caller's language, and the module's format. */
export function setBody(error: ApiError, body: () => object): void {
  bodies.set(error, body);
}

/**
 * Ends a request with a status and the body `{ detail }`. It is an `HttpException`, so the app's own filters can answer it.
 *
 * @example
 * throw new ApiError(409, 'This post is already published.', 'already_published');
 */
export class ApiError extends HttpException {
  /** The name of the error's class. */
  override readonly name: string = 'ApiError';

  constructor(
    /** The HTTP status of the response. */
    readonly statusCode: number,
    message: string,
    /** A stable name for the error, which clients can test for and `messages` can translate. */
    readonly code = 'error',
  ) {
    super(message, statusCode);
    Object.assign(this, { errorCode: code });
  }

  /** The same as `statusCode`. */
  override getStatus(): number {
    return this.statusCode;
  }

  /** The body of the response. */
  override getResponse(): object {
    return bodies.get(this)?.() ?? { detail: this.message };
  }
}

/** An `ApiError` with a built-in message, which the response puts in the caller's language. */
export class BuiltInError extends ApiError {
  readonly phrase: Phrase;

  constructor(statusCode: number, key: Phrase['key'], params?: Phrase['params'], cause?: unknown) {
    const { message, code } = new Translator().say({ key, params }, 'en');
    super(statusCode, message, code);
    this.phrase = { key, params };
    if (cause !== undefined) this.cause = cause;
  }
}

/**
 * Refuses input with a 400. Give it one message, several, or an object of them by field, and a code that defaults to
 * `invalid`.
 *
 * @example
 * throw new ValidationError({ content: 'Say more than the title does.' }, 'same_as_title');
 */
export class ValidationError extends ApiError {
  /** The name of the error's class. */
  override readonly name = 'ValidationError';
  /** The messages as they were given. One without a field goes to whichever field or object was being checked. */
  readonly detail: ErrorInput;

  constructor(detail: ErrorInput, code = 'invalid') {
    const [first] = placeErrors(detail, code);
    const place = first?.path.length ? `${first.path.join('.')}: ` : '';
    super(400, place + (first?.detail.message ?? 'The input is not valid.'), code);
    this.detail = detail;
  }

  /** The messages by field, each with its code. Those without a field are under `non_field_errors`. */
  get errors(): Errors {
    return errorTree(placeErrors(this.detail, this.code));
  }

  /** The body of the response, which has the messages by field. */
  override getResponse(): object {
    return bodies.get(this)?.() ?? mapMessages(this.errors, ({ message }) => message);
  }
}

/** Errors with each message replaced by what `show` makes of it. */
export function mapMessages(errors: Errors, show: (detail: ErrorDetail) => unknown): object {
  return Object.fromEntries(
    Object.entries(errors).map(([key, inner]) => [
      key,
      isList(inner) ? inner.map(show) : mapMessages(inner, show),
    ]),
  );
}

function isDetail(input: object): input is ErrorDetail {
  const { message, code } = input as Row;
  return typeof message === 'string' && typeof code === 'string' && Object.keys(input).length === 2;
}

/** Flattens messages into a list, each with its path. Bare text gets `code`. */
export function placeErrors(input: ErrorInput, code: string, path: Path = []): PlacedError[] {
  if (typeof input === 'string') return [{ path, detail: { message: input, code } }];
  if (isList(input)) return input.flatMap((item) => placeErrors(item, code, path));
  if (isDetail(input)) return [{ path, detail: input }];
  return Object.entries(input).flatMap(([key, item]) => placeErrors(item, code, [...path, key]));
}

/**
 * Nests messages by their paths. One that has no path, or shares it with deeper ones, goes under `non_field_errors`.
 */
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
