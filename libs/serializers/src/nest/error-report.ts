import { STATUS_CODES } from 'node:http';
import type { HttpException } from '@nestjs/common';
import { ApiError, BuiltInError, mapMessages, placeErrors, ValidationError } from '../common/errors.js';
import { toList } from '../common/lists.js';
import type { MessageKey } from '../common/messages.en.js';
import type { ErrorDetail } from '../common/messages.js';
import { own } from '../common/properties.js';
import { isRecord } from '../common/type-checks.js';
import type { Session } from '../session/session.js';
import type { CommonOptions, ErrorReport } from './options.js';

const MESSAGE_KEYS: Readonly<Partial<Record<number, MessageKey>>> = {
  400: 'invalid',
  401: 'not_authenticated',
  403: 'permission_denied',
  404: 'not_found',
  412: 'precondition_failed',
  429: 'throttled',
  500: 'server_error',
};

/** What Nest says when the app gave no message of its own. */
const NEST_MESSAGES = ['Forbidden resource', 'ThrottlerException: Too Many Requests'];

function fromNest(error: HttpException): ApiError {
  const status = error.getStatus();
  const response = error.getResponse();
  const message = toList(isRecord(response) ? response.message : response).join(' ');
  const key = MESSAGE_KEYS[status];
  // Nest 11 has no `errorCode`.
  const { errorCode } = error as { errorCode?: string };
  if (key && (message === STATUS_CODES[status] || NEST_MESSAGES.includes(message)))
    return Object.assign(new BuiltInError(status, key), errorCode && { code: errorCode });
  return new ApiError(
    status,
    message || error.message,
    errorCode ?? key ?? STATUS_CODES[status]?.toLowerCase().replace(/\W+/g, '_'),
  );
}

/** The module's `invalidStatus` in its long form: a status for each code that has one of its own, and a `default`. */
export function invalidStatuses({
  invalidStatus = 400,
}: CommonOptions): Readonly<Record<string, number> & { default: number }> {
  return typeof invalidStatus === 'number' ? { default: invalidStatus } : { default: 400, ...invalidStatus };
}

/** The status that the module gives a `ValidationError`. */
export function statusOfInvalid(error: ValidationError, options: CommonOptions): number {
  const statuses = invalidStatuses(options);
  const [code, another] = new Set(placeErrors(error.detail, error.code).map(({ detail }) => detail.code));
  return (code !== undefined && another === undefined ? own(statuses, code) : undefined) ?? statuses.default;
}

/** What a client is told of an error, in its language and the module's format. */
export function reportOf(session: Session, thrown: HttpException, options: CommonOptions): ErrorReport {
  const missing =
    thrown instanceof BuiltInError && thrown.statusCode === 404 ? thrown.phrase.params?.model : undefined;
  // It is not enumerable, since an envelope may send the whole report.
  return Object.defineProperty(wordsOf(session, thrown, options), 'model', {
    value: missing ?? session.ctx.model?.name,
  });
}

function wordsOf(session: Session, thrown: HttpException, options: CommonOptions): ErrorReport {
  const error = thrown instanceof ApiError ? thrown : fromNest(thrown);
  const { statusCode: status, code } = error;
  const show = (detail: ErrorDetail): unknown => {
    const said = session.say(detail);
    return options.errorFormat === 'details' ? said : said.message;
  };
  if (error instanceof ValidationError) {
    const { errors } = error;
    const [first] = placeErrors(errors, code);
    const message = first ? session.say(first.detail).message : error.message;
    return { status, code: 'invalid', message, errors: mapMessages(errors, show) };
  }
  const { message } = error instanceof BuiltInError ? session.say(error.phrase) : error;
  const detail = session.say({ message, code });
  const report = { status, code, message: detail.message, errors: { detail: show(detail) } };
  if (error === thrown) return report;
  const given = thrown.getResponse();
  // An exception that brings a body of its own design keeps it.
  if (typeof given === 'object' && !('statusCode' in given)) return { ...report, errors: given };
  const { errorCode } = thrown as { errorCode?: string };
  return errorCode ? { ...report, errors: { ...report.errors, errorCode } } : report;
}
