import { Attachment } from '../common/attachment.js';
import { cached } from '../common/cache.js';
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

const sessions = new Attachment<Session>();

/** One request, or one call from a script: its `ctx`, and what has been worked out from that. */
export class Session {
  readonly ctx: SerializerContext;
  private conditions: Map<WhereFunction, Promise<Condition>> | undefined;

  private constructor(
    readonly runtime: Runtime,
    given: Row,
  ) {
    this.ctx = new Context(runtime, given);
    sessions.set(this.ctx, this);
  }

  static open(runtime: Runtime, context: ContextOption = {}): Session {
    const known =
      context instanceof Context
        ? (sessions.get(context) ?? sessions.get(Object.getPrototypeOf(context) as object))
        : undefined;
    return known ?? new Session(runtime, { ...Context.inherited(context), ...context });
  }

  get database(): Database {
    return this.runtime.database;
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
    return keepEmptyOr(
      model,
      await cached((this.conditions ??= new Map<WhereFunction, Promise<Condition>>()), whereFunction, ask),
    );
  }
}
