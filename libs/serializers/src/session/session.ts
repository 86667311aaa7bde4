import type { ContextOption, SerializerContext } from '../common/context.js';
import type { ErrorDetail, FieldMessages, Message } from '../common/messages.js';
import type { Row } from '../common/types.js';
import {
  allOf,
  checkCondition,
  type Condition,
  keepEmptyOr,
  type WhereFunction,
} from '../database/conditions.js';
import type { Database } from '../database/database.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Model } from '../schema/model.js';
import { Context } from './context.js';

const SESSION = Symbol('session');

/** The `ctx` of a session, which leads back to it when the app passes it on as `context`. */
class SessionContext extends Context {
  readonly [SESSION]: Session;

  constructor(session: Session, given: Row) {
    super(session.runtime, given);
    this[SESSION] = session;
  }
}

/** One request, or one call from a script: its `ctx`, and what has been worked out from that. */
export class Session {
  readonly ctx: SerializerContext;
  private cache: Map<object, unknown> | undefined;

  private constructor(
    readonly runtime: Runtime,
    given: Row,
  ) {
    this.ctx = new SessionContext(this, given);
  }

  /** The session of a `ctx`. Anything else opens a new one: a spread copy of a `ctx` may have another user. */
  static open(runtime: Runtime, context: ContextOption = {}): Session {
    if (context instanceof SessionContext) return context[SESSION];
    return new Session(runtime, { ...Context.inherited(context), ...context });
  }

  get database(): Database {
    return this.runtime.database;
  }

  /** What `create` gave the first time that this session was asked for `key`. Each key must have one type of value. */
  once<T>(key: object, create: () => T): T {
    const cache = (this.cache ??= new Map<object, unknown>());
    if (!cache.has(key)) cache.set(key, create());
    return cache.get(key) as T;
  }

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
