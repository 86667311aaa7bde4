import { STATUS_CODES } from 'node:http';
import { HttpException, Inject, Injectable, Logger, StreamableFile } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { ApiError, BuiltInError, type Errors, placeErrors, ValidationError } from '../common/errors.js';
import { toList } from '../common/lists.js';
import type { MessageKey } from '../common/messages.en.js';
import type { ErrorDetail } from '../common/messages.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Session } from '../session/session.js';
import { rawResponse } from './http.js';
import type { Envelope, ErrorReport } from './options.js';
import { NestRuntime } from './runtime.js';

/** Turns a response into a page, where the request comes from a browser. The browsable API is the only one. */
export interface Presenter {
  /** The page for a result or an error, or nothing if the request does not ask for one. */
  page(
    session: Session,
    response: object,
    body: unknown,
    withoutEnvelope: unknown,
  ): Promise<string> | undefined;
  /** Whether the request comes from such a page, which has no use for an envelope. */
  isFromPage(session: Session): boolean;
}

const DEFAULT_ENVELOPE: Required<Envelope> = {
  result: (data) => ({ code: 0, data }),
  error: ({ status, message, errors }) => ({ code: status, message, errors }),
};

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
  if (key && (message === STATUS_CODES[status] || NEST_MESSAGES.includes(message)))
    return new BuiltInError(status, key);
  return new ApiError(
    status,
    message || error.message,
    key ?? STATUS_CODES[status]?.toLowerCase().replace(/\W+/g, '_'),
  );
}

/** Puts results and errors into the form that the module's options ask for. */
@Injectable()
export class Responder {
  readonly envelope: Required<Envelope> | undefined;
  presenter: Presenter | undefined;
  private readonly logger = new Logger('Serializers');

  constructor(
    @Inject(NestRuntime) private readonly runtime: NestRuntime,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
  ) {
    const { envelope } = runtime.options;
    this.envelope = envelope ? { ...DEFAULT_ENVELOPE, ...(envelope === true ? {} : envelope) } : undefined;
  }

  /** Sets a header on Express's response or Fastify's. */
  setHeader(response: object, name: string, value: string): void {
    this.host.httpAdapter.setHeader(response, name, value);
  }

  setStatus(response: object, status: number): void {
    this.host.httpAdapter.status(response, status);
  }

  send(response: object, status: number, body: unknown): void {
    this.host.httpAdapter.reply(response, body, status);
  }

  /** Adds to the `Vary` header. */
  vary(response: object, header: string): void {
    const before = toList(this.host.httpAdapter.getHeader(response, 'Vary') as string | undefined);
    this.setHeader(response, 'Vary', [...before, header].join(', '));
  }

  /** What a handler's result is sent as: itself, in the envelope, or as a page. */
  result(session: Session, response: object, body: unknown): unknown {
    const status = rawResponse(response).statusCode;
    if (body instanceof StreamableFile || status === 204 || status === 304) return body;
    const wrapped = this.envelopeFor(session)?.result(body ?? null, session.ctx) ?? body;
    return this.presenter?.page(session, response, wrapped, body) ?? wrapped;
  }

  /**
   * Passes on a handler's error. Under an envelope an unknown error becomes our 500, so that it is answered in the
   * envelope too. Otherwise it is left to the app's own filters.
   */
  readonly rethrow = (error: unknown): never => {
    const isKnown = error instanceof ApiError || error instanceof HttpException;
    throw isKnown || !this.envelope ? error : new BuiltInError(500, 'server_error', undefined, error);
  };

  /** Sends an error, in the caller's language and the module's format. */
  async fail(request: object, response: object, thrown: ApiError | HttpException): Promise<void> {
    if (rawResponse(response).headersSent) {
      rawResponse(response).destroy();
      return;
    }
    const session = this.runtime.sessionFor(request);
    const report = this.report(session, thrown instanceof HttpException ? fromNest(thrown) : thrown);
    const { status } = report;
    // An exception that brings a body of its own design keeps it.
    const given = thrown instanceof HttpException ? thrown.getResponse() : undefined;
    const errors = typeof given === 'object' && !('statusCode' in given) ? given : report.errors;
    if (status >= 500) this.logger.error(thrown.cause ?? thrown);
    if (status === 503) this.setHeader(response, 'Retry-After', '1');
    this.setHeader(response, 'Content-Language', session.ctx.locale);
    this.vary(response, 'Accept-Language');
    this.setStatus(response, status);
    const body = this.envelopeFor(session)?.error({ ...report, errors }, session.ctx) ?? errors;
    const page = await this.presenter?.page(session, response, body, errors)?.catch(() => undefined);
    if (page === undefined) this.setHeader(response, 'Content-Type', 'application/json; charset=utf-8');
    this.send(response, status, page ?? body);
  }

  private envelopeFor(session: Session): Required<Envelope> | undefined {
    return this.presenter?.isFromPage(session) ? undefined : this.envelope;
  }

  private report(session: Session, error: ApiError): ErrorReport {
    const { statusCode: status, code } = error;
    const show = (detail: ErrorDetail): unknown => {
      const said = session.say(detail);
      return this.runtime.options.errorFormat === 'details' ? said : said.message;
    };
    if (!(error instanceof ValidationError)) {
      const { message } = error instanceof BuiltInError ? session.say(error.phrase) : error;
      const detail = session.say({ message, code });
      return { status, code, message: detail.message, errors: { detail: show(detail) } };
    }
    const format = (errors: Errors): object =>
      Object.fromEntries(
        Object.entries(errors).map(([key, inner]) => [key, isList(inner) ? inner.map(show) : format(inner)]),
      );
    const { errors } = error;
    const [first] = placeErrors(errors, code);
    return {
      status,
      code: 'invalid',
      message: first ? session.say(first.detail).message : error.message,
      errors: format(errors),
    };
  }
}
