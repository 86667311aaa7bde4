import type { InjectionToken } from '@nestjs/common';
import type { SerializerContext } from '../common/context.js';
import type { Limits } from '../common/limits.js';
import type { Messages } from '../common/messages.js';
import type { Class, MaybePromise } from '../common/types.js';
import type { FileStorage } from '../fields/upload.js';
import type { Paginator } from '../query/pagination.js';
import type { Where } from '../schema/model.types.js';

/** A failed request, for an envelope to wrap. */
export interface ErrorReport {
  readonly status: number;
  /** The error's code, or `invalid` for errors by field. */
  readonly code: string;
  /** The first message. */
  readonly message: string;
  /** The body that would have been sent without an envelope. */
  readonly errors: object;
}

export interface Envelope {
  readonly result?: (data: unknown, ctx: SerializerContext) => unknown;
  readonly error?: (report: ErrorReport, ctx: SerializerContext) => unknown;
}

/** The options that concern more than viewsets. */
export interface CommonOptions {
  /** The injection token of the app's Prisma client, extended or not, wherever the app provides it. */
  readonly prisma?: InjectionToken | object | undefined;
  /** `details` makes each message `{ message, code }`. */
  readonly errorFormat?: 'messages' | 'details' | undefined;
  /** `true` gives `{ code: 0, data }` and `{ code: status, message, errors }`. */
  readonly envelope?: boolean | Envelope | undefined;
  /** By model name: the rows that exist, as far as a request is concerned. */
  readonly scopes?:
    Readonly<Record<string, ((ctx: SerializerContext) => MaybePromise<Where>) | Where>> | undefined;
  readonly pagination?: Paginator | Class<Paginator> | false | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** The IANA zone of input that has no offset. The default is UTC. */
  readonly timeZone?: string | undefined;
  /** What links start with, in place of the request's own scheme and host. */
  readonly baseUrl?: string | undefined;
  /** The language of messages where Accept-Language names none that is on offer. */
  readonly locale?: string | undefined;
  readonly messages?: Messages | undefined;
  /** Where `file` fields keep their files: an object, or a class or token to inject. */
  readonly storage?: FileStorage | InjectionToken | undefined;
}
