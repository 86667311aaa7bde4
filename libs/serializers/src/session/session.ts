import { Attachment } from '../common/attachment.js';
import type { ContextOption, SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import type { ErrorDetail, FieldMessages, Message } from '../common/messages.js';
import { cached, isList, isPlainObject, type Row } from '../common/objects.js';
import type { Database } from '../database/database.js';
import { allOf, type Condition } from '../database/keys.js';
import type { Bound } from '../plan/load.js';
import type { Model } from '../schema/model.js';
import { keepEmptyOr } from './conditions.js';
import { Context } from './context.js';
import type { Environment } from './environment.js';

function undefinedAt(value: unknown): string[] | undefined {
  if (value === undefined) return [];
  if (!isList(value) && !isPlainObject(value)) return undefined;
  for (const [key, inner] of Object.entries(value)) {
    const path = undefinedAt(inner);
    if (path) return [key, ...path];
  }
  return undefined;
}

/** Prisma drops an undefined condition, which would widen a scope to every row. */
export function checkCondition(condition: unknown, place: string): Condition {
  if (!isPlainObject(condition))
    throw new DeclarationError(place, 'must give a Prisma where. Give {} for every row.');
  const path = undefinedAt(condition);
  if (path)
    throw new DeclarationError(
      place,
      `'${path.join('.')}' is undefined, which Prisma would take for no condition at all.`,
    );
  return condition;
}

const sessions = new Attachment<Session>();

/** One request, or one call from a script: its `ctx`, and what has been worked out from that. */
export class Session {
  readonly ctx: SerializerContext;
  private conditions: Map<Bound, Promise<Condition>> | undefined;

  private constructor(
    readonly environment: Environment,
    given: Row,
  ) {
    this.ctx = new Context(environment, given);
    sessions.set(this.ctx, this);
  }

  static open(environment: Environment, context: ContextOption = {}): Session {
    const known =
      context instanceof Context
        ? (sessions.get(context) ?? sessions.get(Object.getPrototypeOf(context) as object))
        : undefined;
    return known ?? new Session(environment, { ...Context.inherited(context), ...context });
  }

  get database(): Database {
    return this.environment.database;
  }

  say(message: Message, overrides?: FieldMessages): ErrorDetail {
    return this.environment.translator.say(message, this.ctx.locale, overrides);
  }

  /** The module's scope for a model, with a relation's own `where`. Each is asked for once. */
  async bound(model: Model, where?: Bound): Promise<Condition | undefined> {
    const scope = this.environment.scopeOf(model);
    if (!scope && !where) return undefined;
    return allOf(
      scope && (await this.condition(model, scope, `scopes.${model.name}`)),
      where && (await this.condition(model, where, `The where of a relation to ${model.name}`)),
    );
  }

  /** One function may be the scope of several models. */
  private async condition(model: Model, bound: Bound, place: string): Promise<Condition> {
    const ask = async (): Promise<Condition> => checkCondition(await bound(this.ctx), place);
    return keepEmptyOr(
      model,
      await cached((this.conditions ??= new Map<Bound, Promise<Condition>>()), bound, ask),
    );
  }
}
