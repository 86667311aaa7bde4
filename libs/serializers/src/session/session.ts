import type { ContextOption, SerializerContext } from '../common/context.js';
import { BuiltInError } from '../common/errors.js';
import type { ErrorDetail, FieldMessages, Message } from '../common/messages.js';
import { Pace } from '../common/pace.js';
import type { Row } from '../common/types.js';
import {
  allOf,
  checkCondition,
  type Condition,
  keepEmptyOr,
  type WhereFunction,
} from '../database/conditions.js';
import { Database } from '../database/database.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Model } from '../schema/model.js';
import { Context } from './context.js';

/** The cheap steps between two looks at the clock. */
const STEPS_PER_LOOK = 100;

/** One request, or one call from a script: its `ctx`, and what has been worked out from that. */
export class Session {
  readonly ctx: SerializerContext;
  /** Node's response to the request, if the session serves one. It tells whether the client is still there. */
  response: { readonly destroyed: boolean; readonly writableEnded: boolean } | undefined;
  private readonly pace = new Pace();
  private knownDatabase: Database | undefined;
  private cache: Map<object, unknown> | undefined;

  private constructor(
    readonly runtime: Runtime,
    given: Row,
    /** Whether the call was given no `context` at all. */
    readonly isAnonymous: boolean,
  ) {
    this.ctx = new Context(this, given);
  }

  /** The session of a `ctx`. Anything else opens a new one: a spread copy of a `ctx` may have another user. */
  static open(runtime: Runtime, context?: ContextOption): Session {
    if (!context) return new Session(runtime, {}, true);
    const owner = Context.ownerOf(context);
    if (owner instanceof Session) return owner;
    return new Session(runtime, { ...Context.inherited(context), ...context }, false);
  }

  /** The way to this session's Prisma client and its open transaction. */
  get database(): Database {
    return (this.knownDatabase ??= new Database(this.runtime.prisma, this));
  }

  /** Whether a write has begun in this session. */
  get hasWritten(): boolean {
    return this.knownDatabase?.transactions.hasWritten ?? false;
  }

  /** Whether `pause` would give way. A hot loop asks this first, which spares it an `await`. */
  get shouldPause(): boolean {
    return this.pace.isDue;
  }

  /**
   * Long work calls this between its steps. Every few milliseconds it lets other requests run, and then it throws if
   * the client has gone and no write has begun.
   */
  async pause(): Promise<void> {
    if (!this.pace.isDue) return;
    await this.giveWay();
    // Work that goes on after the answer was sent has no client to lose.
    const isGone = this.response?.destroyed && !this.response.writableEnded;
    const transactions = this.knownDatabase?.transactions;
    if (isGone && !transactions?.hasWritten && !transactions?.inTransaction)
      throw new BuiltInError(499, 'client_gone');
  }

  /** Maps a list that may be long, and pauses on the way. */
  async map<T, Result>(items: readonly T[], step: (item: T) => Result): Promise<Result[]> {
    const results: Result[] = [];
    for (const item of items) if (results.push(step(item)) % STEPS_PER_LOOK === 0) await this.pause();
    return results;
  }

  /** Lets other requests run, unless a transaction on SQLite forbids it. */
  giveWay(): Promise<void> {
    return this.runtime.prisma.giveWay(this.pace, this.knownDatabase?.transactions.current);
  }

  /** What `create` gave the first time that this session was asked for `key`. Each key must have one type of value. */
  once<T>(key: object, create: () => T): T {
    const cache = (this.cache ??= new Map<object, unknown>());
    if (!cache.has(key)) cache.set(key, create());
    return cache.get(key) as T;
  }

  /** A message in the language of the request. */
  say(message: Message, overrides?: FieldMessages): ErrorDetail {
    return this.runtime.translator.say(message, this.ctx.locale, overrides);
  }

  /** The module's scope for a model, with a relation's own `where`. Each is asked for once. */
  async scopeWhere(model: Model, where?: WhereFunction): Promise<Condition | undefined> {
    const scope = this.runtime.scopeOf(model);
    if (!scope && !where) return undefined;
    return allOf(
      scope && (await this.condition(model, scope, `scopes.${model.name}`)),
      where && (await this.condition(model, where, `The where of a relation to ${model.name}`)),
    );
  }

  /** One function may be the scope of several models. */
  private async condition(model: Model, whereFunction: WhereFunction, place: string): Promise<Condition> {
    const ask = async (): Promise<Condition> => checkCondition(await whereFunction(this.ctx), place);
    return keepEmptyOr(model, await this.once(whereFunction, ask));
  }
}
