import type { InjectionToken } from '@nestjs/common';
import type { Db, SerializerContext } from '../common/context.js';
import type { Limits } from '../common/limits.js';
import type { Messages } from '../common/messages.js';
import type { ParameterName } from '../common/parameters.js';
import type { Class, MaybePromise } from '../common/types.js';
import type { JsonSchema } from '../fields/field-type.js';
import type { Formats } from '../fields/options.js';
import type { FileStorage } from '../fields/upload.js';
import type { Paginator } from '../query/pagination.js';
import type { SoftDeleteOptions } from '../runtime/soft-delete.js';
import type { Where } from '../schema/model.types.js';

/** A failed request, for an envelope to wrap. */
export interface ErrorReport {
  /** The HTTP status of the response. */
  readonly status: number;
  /** The error's code, or `invalid` for errors by field. */
  readonly code: string;
  /** The first message. */
  readonly message: string;
  /** The body that would have been sent without an envelope. */
  readonly errors: object;
  /** In a viewset's route: the name of its model, or of a parent's in the path if that is what was not found. */
  readonly model?: string | undefined;
}

/**
 * Wraps every body that the library sends in a shape of the app's.
 *
 * @example
 * envelope: {
 *   result: (data) => ({ ok: true, data }),
 *   error: ({ message, errors }) => ({ ok: false, message, errors }),
 * }
 */
export interface Envelope {
  /** Gives the body of a successful response. With `false` those stay as they are, and only errors are wrapped. */
  readonly result?: ((data: unknown, ctx: SerializerContext) => unknown) | false;
  /** Gives the body of a failed one. The HTTP status stays as it is. */
  readonly error?: (report: ErrorReport, ctx: SerializerContext) => unknown;
  /** The JSON Schema of what `error` gives, for OpenAPI. Without it, that is told from one sample for each status. */
  readonly errorSchema?: JsonSchema;
}

/** The options of `SerializersModule` that concern more than viewsets. */
export interface CommonOptions {
  /**
   * The injection token of the app's Prisma client, extended or not, wherever the app provides it. The client itself
   * will do too. An app whose DTOs have no models needs none.
   *
   * @example
   * SerializersModule.forRoot({ prisma: PrismaService });
   */
  readonly prisma?: InjectionToken | object | undefined;
  /**
   * Gives the Prisma client of a request: that of a tenant's database, or the app's open transaction, which a write
   * then joins. It is asked whenever a query needs a client, so it must be quick and cannot be `async`.
   * DTOs are still checked against `prisma` at start-up.
   *
   * @example
   * const clients = new Map<unknown, PrismaService>();
   * SerializersModule.forRoot({ prisma: PrismaService, prismaFor: (ctx) => clients.get(currentUser(ctx).tenant) });
   */
  readonly prismaFor?: ((ctx: SerializerContext) => object | undefined) | undefined;
  /**
   * Runs first in every transaction, joined and retried ones too, to set what row-level security reads. Every query
   * of ours and of `ctx.db` is then in a transaction: outside a write, a short one of its own.
   *
   * @example
   * onBegin: (db, ctx) => db.$executeRaw`select set_config('app.org', ${currentUser(ctx).org}, true)`
   */
  readonly onBegin?: ((db: Db, ctx: SerializerContext) => unknown) | undefined;
  /**
   * On PostgreSQL a read is one SQL statement of the library's own, wherever that is sure to give what Prisma's queries
   * would. `false` sends every read through Prisma's queries.
   */
  readonly sql?: boolean | undefined;
  /** How an error's messages are sent: as text, which is the default, or under `details` as `{ message, code }`. */
  readonly errorFormat?: 'messages' | 'details' | undefined;
  /** Wraps every body. `true` gives `{ code: 0, data }` and `{ code: status, message, errors }`. */
  readonly envelope?: boolean | Envelope | undefined;
  /**
   * The status of every `ValidationError`, such as 422. The default is 400. With `{ default: 422, unique: 409 }`, one
   * whose messages all have the same code gets the status of that code.
   */
  readonly invalidStatus?: number | Readonly<Record<string, number>> | undefined;
  /** With false, our errors go to the app's exception filters as `HttpException`s, and Nest's stay as they are. */
  readonly handleErrors?: boolean | undefined;
  /** The `WWW-Authenticate` header of a 401. The default is `Bearer`, and false sends none. */
  readonly challenge?: string | false | undefined;
  /**
   * Other names for the built-in query parameters. Links, pages and OpenAPI use them too.
   *
   * @example
   * SerializersModule.forRoot({ parameterNames: { search: 'q', page_size: 'per_page' } });
   */
  readonly parameterNames?: Readonly<Partial<Record<ParameterName, string>>> | undefined;
  /**
   * The `format` of each field of a type that has none of its own.
   *
   * @example
   * SerializersModule.forRoot({ formats: { datetime: '%Y-%m-%d %H:%M:%S', decimal: 'number' } });
   */
  readonly formats?: Formats | undefined;
  /**
   * For each model by name, the column that marks its rows as deleted: an optional date, or a flag. Every delete then
   * sets that column, and a marked row is hidden as one out of scope is.
   *
   * @example
   * SerializersModule.forRoot({ prisma: PrismaService, softDelete: { Comment: 'deletedAt' } });
   */
  readonly softDelete?: Readonly<Record<string, string | SoftDeleteOptions>> | undefined;
  /**
   * For each model by name, a Prisma `where` for the rows that exist as far as a request is concerned. It holds for every
   * list, relation and write that reaches the model. The name of a relation says that a row is in scope when its parent is.
   *
   * @example
   * scopes: { Note: (ctx) => ({ ownerId: currentUser(ctx).id }), Task: 'note', Tag: { hidden: false } }
   */
  readonly scopes?:
    Readonly<Record<string, ((ctx: SerializerContext) => MaybePromise<Where>) | Where | string>> | undefined;
  /** The paginator of every list that names none of its own, or its class. `false` sends whole lists. */
  readonly pagination?: Paginator | Class<Paginator> | false | undefined;
  /**
   * Bounds on what one request may cost. Those that are left out keep their defaults.
   *
   * @example
   * limits: { listItems: 5000, transactionTime: 30_000 }
   */
  readonly limits?: Partial<Limits> | undefined;
  /** The IANA zone of input that has no offset, such as `Asia/Shanghai`. The default is UTC. */
  readonly timeZone?: string | undefined;
  /** What links start with, such as `https://api.example.com`, in place of the request's own scheme and host. */
  readonly baseUrl?: string | undefined;
  /** The language of messages where Accept-Language names none that is on offer. The default is English. */
  readonly locale?: string | undefined;
  /**
   * Messages by locale and then by code, to reword ours or to add a language.
   *
   * @example
   * messages: { en: { required: 'Fill this in.' } }
   */
  readonly messages?: Messages | undefined;
  /** Where `file` fields keep their files: an object, or a class or token to inject. */
  readonly storage?: FileStorage | InjectionToken | undefined;
}
