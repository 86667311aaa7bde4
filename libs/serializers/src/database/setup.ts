import { cached } from '../common/cache.js';
import type { Db, SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import type { Limits } from '../common/limits.js';
import { groupBy } from '../common/lists.js';
import type { Pace } from '../common/pace.js';
import type { Report } from '../common/report.js';
import { isThenable } from '../common/type-checks.js';
import type { Model } from '../schema/model.js';
import { Ambient } from './ambient.js';
import { checkFitsPlans, MISMATCH_FIX, missingModel, schemaMismatch } from './client-checks.js';
import { type Client, delegateOf, isClient } from './client.js';
import { checkProvider, checkTimeZone, checkTransactions } from './connection-checks.js';
import {
  type Caller,
  type Destination,
  Frame,
  isInTransaction,
  isTransaction,
  type Opener,
} from './frame.js';
import { identityOf, omittedBy, outsideTransaction, withExtensionsOf } from './internals.js';
import { Pool } from './pool.js';
import { TransactionState } from './transaction-state.js';

/** What the module's options say about the database. */
export interface PrismaOptions {
  readonly limits: Limits;
  /** Gives the module's `prisma`. If there is none, the error names `place`. */
  readonly client: (place?: string) => Client;
  /** Gives every Prisma client among the app's providers. */
  readonly providedClients: () => readonly Client[];
  readonly prismaFor: ((ctx: SerializerContext) => unknown) | undefined;
  readonly onBegin: ((db: Db, ctx: SerializerContext) => unknown) | undefined;
  readonly report: Report;
  readonly logError: (error: unknown) => void;
}

/** The Prisma clients of one app, and the transactions that are open on them. */
export class PrismaSetup {
  readonly frames = new Ambient<Frame>();
  /** Every model that a DTO has been planned for, with the columns that the module's `prisma` omits. */
  readonly planned = new Map<Model, ReadonlySet<string>>();
  private readonly pools = new WeakMap<object, Pool>();

  constructor(readonly options: PrismaOptions) {}

  poolOf(client: Client): Pool {
    const { limits, providedClients } = this.options;
    return cached(this.pools, identityOf(client), () => new Pool(client, limits, providedClients));
  }

  /** Has the running code rest, unless a transaction that it is in cannot give way. `own` is its caller's frame. */
  async giveWay(pace: Pace, own: Frame | undefined): Promise<void> {
    const pools = [own, ...this.frames.all].filter(isInTransaction).map(({ client }) => this.poolOf(client));
    for (const pool of pools) if (!(await pool.mayGiveWay())) return;
    // Every other write waits for one on SQLite, so a stream of reads must not draw it out.
    await pace.rest(pools.some(({ writeQueue }) => writeQueue));
  }

  /** The columns in the global `omit` of the module's `prisma`. An explicit `select` would override it without a word. */
  omitted(model: Model, place: string): ReadonlySet<string> {
    return cached(this.planned, model, () => {
      const client = this.options.client(place);
      // `prismaFor` may give a client of another schema.
      if (!delegateOf(client, model) && !this.options.prismaFor) throw missingModel(place, model);
      return new Set(omittedBy(client, model));
    });
  }

  /** Throws unless a client from `prismaFor` can serve the model. */
  checkServes(client: Client, model: Model): void {
    const { checked } = this.poolOf(client);
    if (checked.get(model) === this.planned.size) return;
    checkFitsPlans(client, model, this.planned);
    const isNew = !checked.size && identityOf(client) !== identityOf(this.options.client());
    checked.set(model, this.planned.size);
    // Start-up has not seen this client. Its request need not wait for the answer, and has its own errors to show.
    if (isNew)
      this.checkConnection(client).catch((error: unknown) => {
        if (error instanceof DeclarationError) this.options.logError(error);
      });
  }

  /** The start-up check that the planned models are those of the module's `prisma`. It sends no query. */
  checkClient(): void {
    const { client, prismaFor, report } = this.options;
    const models = [...this.planned.keys()];
    if (!models.length) return;
    checkProvider(client(), report);
    // With `prismaFor`, each client is checked when it is first given.
    if (prismaFor) return;
    for (const [model] of groupBy(models, ({ schema }) => schema).values()) {
      const risk = model && schemaMismatch(client(), model, models);
      if (risk)
        report.warn({
          kind: 'Models of another schema',
          place: `models.${model.name}`,
          risk,
          fix: MISMATCH_FIX,
        });
    }
  }

  /** The checks that may have to ask the database. */
  async checkConnection(given?: Client): Promise<void> {
    if (!this.planned.size) return;
    const { report } = this.options;
    const client = given ?? this.options.client();
    await checkTransactions(client, report);
    await checkTimeZone(client, this.planned.keys(), report);
  }

  /** The client and the open frame, if any, that serve a caller at this moment. */
  destinationOf(caller: Caller): Destination {
    const innermost = this.frames.current;
    const ctx = caller.isAnonymous && innermost ? innermost.opener.ctx : caller.ctx;
    if (!this.options.prismaFor) {
      const base = innermost?.opener.base ?? this.options.client();
      const opener = { caller, ctx, base, isGiven: false };
      return { client: innermost?.client ?? base, frame: innermost, opener };
    }
    // A caller keeps the client on which it has begun, so that no write is split between two.
    const own = this.frames.find(
      ({ opener }) =>
        opener.caller === caller || (caller.isAnonymous && opener.isGiven && opener.ctx === ctx),
    );
    const base = own?.opener.base ?? this.clientFor(ctx);
    return this.destinationOn({ caller, ctx, base, isGiven: own?.opener.isGiven ?? false }, own);
  }

  /** Only a transaction on the caller's own database may serve it, and then through the caller's own extensions. */
  private destinationOn(opener: Opener, own: Frame | undefined): Destination {
    const { base } = opener;
    const joined = isInTransaction(own) ? own.state : isTransaction(base) && TransactionState.of(base);
    const frame = this.frames.find(
      (other) =>
        other === own ||
        (isInTransaction(other) &&
          (joined ? other.state === joined : identityOf(other.opener.base) === identityOf(base))),
    );
    if (!frame)
      return { client: base, frame: joined ? new Frame(base, 'joined', opener) : undefined, opener };
    return {
      client: frame.opener.base === base ? frame.client : withExtensionsOf(base, frame.client),
      frame,
      opener,
    };
  }

  private clientFor(ctx: SerializerContext): Client {
    const given = this.options.prismaFor?.(ctx);
    const client = clientOrError(given);
    // While the callbacks of a commit run, the app's own storage still holds the transaction that has just ended.
    return isTransaction(client) && TransactionState.of(client).hasCommitted
      ? outsideTransaction(client)
      : client;
  }
}

function clientOrError(given: unknown): Client {
  if (isClient(given)) return given;
  if (isThenable(given)) given.then(undefined, () => undefined);
  const what = isThenable(given)
    ? 'a promise. It must give the client at once: load what it needs in a guard'
    : `${given === null ? 'null' : typeof given}, which is not a Prisma client. To refuse a request, throw`;
  throw new DeclarationError('SerializersModule', `prismaFor gave ${what}.`);
}
