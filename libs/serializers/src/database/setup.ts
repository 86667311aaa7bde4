import { cached } from '../common/cache.js';
import type { Db, SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import type { Limits } from '../common/limits.js';
import { isThenable } from '../common/type-checks.js';
import type { Model } from '../schema/model.js';
import { Ambient } from './ambient.js';
import { checkFitsPlans, missingModel } from './client-checks.js';
import { type Client, delegateOf, isClient } from './client.js';
import { type Caller, Frame, isInTransaction, isTransaction, type Origin, type Target } from './frame.js';
import { identityOf, nestingOf, omittedBy, outsideTransaction, withExtensionsOf } from './internals.js';
import { Pool } from './pool.js';
import { TransactionState } from './transaction-state.js';

/** What the module's options say about the database. */
export interface PrismaOptions {
  readonly limits: Limits;
  /** Gives the module's `prisma`. If there is none, the error names `place`. */
  readonly client: (place?: string) => Client;
  readonly prismaFor: ((ctx: SerializerContext) => unknown) | undefined;
  readonly onBegin: ((db: Db, ctx: SerializerContext) => unknown) | undefined;
  readonly strict: boolean;
  readonly logger: { warn(message: string): void; error(error: unknown): void };
}

/** The Prisma clients of one app, and the transactions that are open on them. */
export class PrismaSetup {
  readonly frames = new Ambient<Frame>();
  /** Every model that a DTO has been planned for, with the columns that the module's `prisma` omits. */
  readonly planned = new Map<Model, ReadonlySet<string>>();
  private readonly warned = new Set<string>();
  private readonly pools = new WeakMap<object, Pool>();

  constructor(readonly options: PrismaOptions) {}

  poolOf(client: Client): Pool {
    return cached(this.pools, identityOf(client), () => new Pool(client, this.options.limits));
  }

  /** Logs a warning about something that shows only once the app runs, unless one on that subject has been logged. */
  warnOnce(subject: string, message: string): void {
    if (!this.warned.has(subject)) this.options.logger.warn(message);
    this.warned.add(subject);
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
    checked.set(model, this.planned.size);
  }

  /** The client and the open frame, if any, that serve a caller at this moment. */
  targetOf(caller: Caller): Target {
    const innermost = this.frames.current;
    const ctx = caller.isAnonymous && innermost ? innermost.origin.ctx : caller.ctx;
    if (!this.options.prismaFor) {
      const base = innermost?.origin.base ?? this.options.client();
      const origin = { caller, ctx, base, isGiven: false };
      return { client: innermost?.client ?? base, frame: innermost, origin };
    }
    // A caller keeps the client on which it has begun, so that no write is split between two.
    const own = this.frames.find(
      ({ origin }) =>
        origin.caller === caller || (caller.isAnonymous && origin.isGiven && origin.ctx === ctx),
    );
    const base = own?.origin.base ?? this.clientFor(ctx);
    return this.targetOn({ caller, ctx, base, isGiven: own?.origin.isGiven ?? false }, own);
  }

  /** Only a transaction on the caller's own database may serve it, and then through the caller's own extensions. */
  private targetOn(origin: Origin, own: Frame | undefined): Target {
    const { base } = origin;
    const joined = isInTransaction(own) ? own.state : isTransaction(base) && TransactionState.of(base);
    const frame = this.frames.find(
      (other) =>
        other === own ||
        (isInTransaction(other) &&
          (joined ? other.state === joined : identityOf(other.origin.base) === identityOf(base))),
    );
    if (!frame)
      return { client: base, frame: joined ? new Frame(base, 'joined', origin) : undefined, origin };
    return {
      client: frame.origin.base === base ? frame.client : withExtensionsOf(base, frame.client),
      frame,
      origin,
    };
  }

  private clientFor(ctx: SerializerContext): Client {
    const given = this.options.prismaFor?.(ctx);
    const client = checkClient(given);
    // While the callbacks of a commit run, the app's own storage still holds the transaction that has just ended.
    return isTransaction(client) && TransactionState.of(client).hasCommitted && nestingOf(client)
      ? outsideTransaction(client)
      : client;
  }
}

function checkClient(given: unknown): Client {
  if (isClient(given)) return given;
  if (isThenable(given)) given.then(undefined, () => undefined);
  const what = isThenable(given)
    ? 'a promise. It must give the client at once: load what it needs in a guard'
    : `${given === null ? 'null' : typeof given}, which is not a Prisma client. To refuse a request, throw`;
  throw new DeclarationError('SerializersModule', `prismaFor gave ${what}.`);
}
