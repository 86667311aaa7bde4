import { EventEmitter } from 'node:events';
import { types } from 'node:util';
import { StreamableFile } from '@nestjs/common';
import { cached } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { isSafeMethod } from '../nest/http.js';
import { type Field, isVisible, type Plan, plansWithin } from '../plan/plan.js';
import { renderedBy } from '../serializer/output.js';
import type { Resource } from './resource.js';
import { type RowForm, secretForms, secretsIn } from './secret-columns.js';

// What an action returns without a DTO is sent as it is. But it often holds raw rows, of this model or another and at
// any depth, and a write-only column must not leave with them.

/** Where a value stands in a result. */
interface Place {
  /** The plans of which it may be the output, perhaps amended. What they show is left alone. */
  readonly plans: readonly Plan[];
  /** The key under which it stands, or its list does. */
  readonly key?: string;
  readonly isInList?: boolean;
}

const isSame = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((item, index) => Object.is(item, b[index]));

/** Takes the write-only columns out of whatever raw rows one result holds. It copies only what it has to change. */
class SecretFilter {
  private readonly ancestors = new Set<unknown>();
  private readonly shownByPlan = new Map<Plan, ReadonlyMap<string, Field>>();
  private readonly isReading: boolean;

  constructor(
    private readonly forms: readonly RowForm[],
    private readonly ctx: SerializerContext,
  ) {
    this.isReading = isSafeMethod(ctx.request?.method ?? 'GET');
  }

  walk(value: unknown, place: Place): unknown {
    if (typeof value !== 'object' || !value || this.ancestors.has(value)) return value;
    if (ArrayBuffer.isView(value) || types.isDate(value)) return value;
    // A handler that answers by itself often returns the platform's response, which leads to the whole server.
    if (
      value instanceof StreamableFile ||
      value instanceof EventEmitter ||
      (value as Row).raw instanceof EventEmitter
    )
      return value;
    // Our own output is walked too, since the app may have put a row into it.
    const plan = renderedBy(value);
    this.ancestors.add(value);
    const result = this.walkInside(value, plan ? { plans: [plan] } : place);
    this.ancestors.delete(value);
    return result;
  }

  private walkInside(value: object, place: Place): unknown {
    const inList = (items: readonly unknown[]): unknown[] | undefined => {
      const inner = { ...place, isInList: true };
      const walked = items.map((item) => this.walk(item, inner));
      return isSame(walked, items) ? undefined : walked;
    };
    if (isList(value)) return inList(value) ?? value;
    // JSON has nothing of a Map or a Set, but an interceptor such as Nest's ClassSerializerInterceptor has.
    if (types.isSet(value)) {
      const items = inList([...value]);
      return items ? new Set(items) : value;
    }
    if (types.isMap(value)) {
      const items = inList([...value.values()]);
      return items ? new Map([...value.keys()].map((key, index) => [key, items[index]])) : value;
    }
    const { toJSON } = value as Row;
    const json: unknown = typeof toJSON === 'function' ? toJSON.call(value, place.key ?? '') : value;
    if (json === value) return this.walkObject(value as Row, place);
    const walked = this.walk(json, place);
    return walked === json ? value : walked;
  }

  private walkObject(object: Row, { plans, key: under, isInList = false }: Place): Row {
    const secrets = this.forms.flatMap((form) => {
      if (!form.secrets.some((name) => name in object)) return [];
      const isRelated = form.model.relations.some(({ back }) => back.name === under);
      return secretsIn(object, form, { isRelated, isPlainRead: isInList || this.isReading });
    });
    const changes = new Map<string, unknown>();
    for (const [key, inner] of Object.entries(object)) {
      const isSecret = secrets.includes(key);
      if (!isSecret && (typeof inner !== 'object' || !inner)) continue;
      const fields = plans.flatMap((plan) => this.shownBy(plan).get(key) ?? []);
      // Only a relation's place can be taken by a row. Any other field holds data, whatever keys that has.
      if (fields.length && fields.every(({ kind }) => kind !== 'relation')) continue;
      const within = fields.length ? fields.flatMap(plansWithin) : key === 'results' ? plans : [];
      const walked = isSecret && !fields.length ? undefined : this.walk(inner, { plans: within, key });
      if (walked !== inner) changes.set(key, walked);
    }
    if (!changes.size) return object;
    const entries = Object.entries(object).flatMap(([key, inner]) => {
      if (!changes.has(key)) return [[key, inner] as const];
      return changes.get(key) === undefined ? [] : [[key, changes.get(key)] as const];
    });
    // The copy keeps its class, whose decorators may hide more.
    return Object.setPrototypeOf(Object.fromEntries(entries), Object.getPrototypeOf(object) as object) as Row;
  }

  /** The fields that a plan shows to this caller, by their names in JSON. */
  private shownBy(plan: Plan): ReadonlyMap<string, Field> {
    return cached(this.shownByPlan, plan, () => {
      const fields = plan.fields.filter((field) => field.readable && isVisible(field, this.ctx));
      return new Map(fields.map((field) => [field.wire, field]));
    });
  }
}

const formsByResource = new WeakMap<Resource, readonly RowForm[]>();

/**
 * A result without the write-only columns of the raw rows in it, or the very same value if it has none. `plan` is
 * given where the result may be an amended copy of that plan's output.
 */
export function withoutSecrets(
  result: unknown,
  resource: Resource,
  ctx: SerializerContext,
  plan: Plan | undefined,
): unknown {
  const { runtime, model } = resource;
  const forms = cached(formsByResource, resource, () =>
    secretForms(runtime, runtime.planner.soundPlans, model.schema.values()),
  );
  return forms.length ? new SecretFilter(forms, ctx).walk(result, { plans: plan ? [plan] : [] }) : result;
}
