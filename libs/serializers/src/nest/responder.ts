import type { ServerResponse } from 'node:http';
import { HttpException, Inject, Injectable, Logger, StreamableFile } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { lazy } from '../common/cache.js';
import { ApiError, BuiltInError, setBody, ValidationError } from '../common/errors.js';
import { toList } from '../common/lists.js';
import type { Session } from '../session/session.js';
import { reportOf, statusOfInvalid } from './error-report.js';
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
  /** Whether the request asks for a page. */
  wantsPage(session: Session): boolean;
  /** Whether the request comes from such a page, which has no use for an envelope. */
  isFromPage(session: Session): boolean;
}

/** The module's envelope, with our own for whatever it leaves out. */
interface WholeEnvelope {
  readonly result: Exclude<Envelope['result'], false | undefined>;
  readonly error: NonNullable<Envelope['error']>;
  readonly errorSchema: Envelope['errorSchema'];
}

function wholeEnvelope({ result, error, errorSchema }: Envelope): WholeEnvelope {
  return {
    errorSchema,
    result: result === false ? (data) => data : (result ?? ((data) => ({ code: 0, data }))),
    error: error ?? (({ status, message, errors }) => ({ code: status, message, errors })),
  };
}

/** Puts results and errors into the form that the module's options ask for. */
@Injectable()
export class Responder {
  readonly envelope: WholeEnvelope | undefined;
  /** Whether our filters answer errors. Otherwise the app's do, or else Nest's own. */
  readonly handlesErrors: boolean;
  presenter: Presenter | undefined;
  private readonly logger = new Logger('Serializers');

  constructor(
    @Inject(NestRuntime) private readonly runtime: NestRuntime,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
  ) {
    const { envelope, handleErrors = true } = runtime.options;
    this.envelope = envelope ? wholeEnvelope(envelope === true ? {} : envelope) : undefined;
    this.handlesErrors = handleErrors;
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

  /** What a handler's result is sent as: itself, in the envelope, or as a page. `bare` is the body without its key. */
  result(session: Session, response: object, body: unknown, bare = body): unknown {
    const status = rawResponse(response).statusCode;
    if (body instanceof StreamableFile || status === 204 || status === 304) return body;
    const wrapped = this.envelopeFor(session)?.result(body ?? null, session.ctx) ?? body;
    return this.presenter?.page(session, response, wrapped, bare) ?? wrapped;
  }

  /**
   * Passes on a handler's error, ready for whichever filter will answer it. Under an envelope an unknown error becomes
   * our 500, so that it is answered in the envelope too. Otherwise it is left to the app's own filters.
   */
  rethrow(session: Session, error: unknown): never {
    if (error instanceof ApiError) {
      this.prepare(session, error);
      const body = (): object =>
        this.wrapped(session, reportOf(session, error, this.runtime.options)) as object;
      setBody(error, lazy(body));
    }
    if (error instanceof HttpException || !this.envelope || !this.handlesErrors) throw error;
    throw new BuiltInError(500, 'server_error', undefined, error);
  }

  /** Sends an error, in the caller's language and the module's format. */
  async fail(request: object, response: object, thrown: HttpException): Promise<void> {
    if (rawResponse(response).headersSent) {
      rawResponse(response).destroy();
      return;
    }
    const session = this.runtime.sessionFor(request);
    session.response ??= rawResponse(response);
    if (!this.handlesErrors) this.rethrow(session, thrown);
    this.prepare(session, thrown);
    const report = reportOf(session, thrown, this.runtime.options);
    this.setHeader(response, 'Content-Language', session.ctx.locale);
    this.vary(response, 'Accept-Language');
    this.setStatus(response, report.status);
    const body = this.wrapped(session, report);
    const page = await this.presenter?.page(session, response, body, report.errors)?.catch(() => undefined);
    if (page === undefined) this.setHeader(response, 'Content-Type', 'application/json; charset=utf-8');
    this.send(response, report.status, page ?? body);
  }

  /** Whether a request comes from a page of the browsable API, which has no use for the app's wire format. */
  isFromPage(session: Session): boolean {
    return this.presenter?.isFromPage(session) ?? false;
  }

  /** Does what an error needs whoever answers it: its status, the headers that go with that, and the log. */
  private prepare(session: Session, error: HttpException): void {
    const { invalidStatus, challenge = 'Bearer' } = this.runtime.options;
    if (invalidStatus && error instanceof ValidationError && error.statusCode === 400)
      Object.assign(error, { statusCode: statusOfInvalid(error, this.runtime.options) });
    const status = error.getStatus();
    if (status >= 500)
      session.once(error, () => {
        this.logger.error(error.cause ?? error);
      });
    const response = session.response as ServerResponse | undefined;
    if (!response || response.headersSent) return;
    if (status === 503) response.setHeader('Retry-After', '1');
    if (status === 401 && challenge && !response.hasHeader('WWW-Authenticate'))
      response.setHeader('WWW-Authenticate', challenge);
  }

  private wrapped(session: Session, report: ErrorReport): unknown {
    return this.envelopeFor(session)?.error(report, session.ctx) ?? report.errors;
  }

  private envelopeFor(session: Session): WholeEnvelope | undefined {
    return this.isFromPage(session) ? undefined : this.envelope;
  }
}
