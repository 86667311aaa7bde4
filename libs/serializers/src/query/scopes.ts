import { cached } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import { lowerFirst } from '../common/names.js';
import { checkCondition, type Condition, type WhereFunction } from '../database/conditions.js';
import { resolvePath } from '../plan/source.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Model } from '../schema/model.js';
import { Session } from '../session/session.js';
import { across } from './across.js';

/** An entry of the module's `scopes`: a `where`, a function that gives one, or the relation whose scope to follow. */
type Declared = WhereFunction | Condition | string;

/** The module's `scopes`, each as a function, with what its `softDelete` hides. */
export class Scopes {
  private readonly declared: ReadonlyMap<string, Declared>;
  private readonly byModel = new Map<Model, WhereFunction | null>();

  constructor(
    private readonly runtime: Runtime,
    scopes: Readonly<Record<string, Declared>>,
  ) {
    this.declared = new Map(Object.entries(scopes).map(([name, scope]) => [lowerFirst(name), scope]));
  }

  /** The scope of a model, if it has one. `followers` are the models whose scopes have led here. */
  of(model: Model, followers: readonly Model[] = []): WhereFunction | undefined {
    const scope = cached(this.byModel, model, () => {
      const declared = this.declaredFor(model, followers);
      const live = this.runtime.softDelete.liveWhere(model);
      if (!live) return declared ?? null;
      if (!declared) return () => live;
      return async (ctx) => ({ AND: [checkCondition(await declared(ctx), `scopes.${model.name}`), live] });
    });
    return scope ?? undefined;
  }

  private declaredFor(model: Model, followers: readonly Model[]): WhereFunction | undefined {
    const scope = this.declared.get(model.delegate);
    if (scope === undefined || typeof scope === 'function') return scope;
    if (typeof scope === 'string') return this.following(model, scope, followers);
    // `{}` only says that the model is open on purpose, which should cost nothing.
    return Object.keys(scope).length ? () => scope : undefined;
  }

  /** The scope that keeps a row if the row at the end of `path` is in scope, and so is each on the way. */
  private following(model: Model, path: string, followers: readonly Model[]): WhereFunction {
    const place = `scopes.${model.name}`;
    if (followers.includes(model))
      throw new DeclarationError(
        place,
        `following '${path}' leads back to ${model.name}. Give one of the models a where.`,
      );
    const { via, relation } = resolvePath(model, path, place, 'scope');
    if (!relation)
      throw new DeclarationError(place, `'${path}' is no relation. Name the one that leads to the parent.`);
    const steps = [...via, relation].map((step) => ({ relation: step, where: undefined }));
    for (const step of steps) this.of(step.relation.target, [...followers, model]);
    if (!this.declared.has(relation.target.delegate) && !this.runtime.softDelete.markerOf(relation.target))
      throw new DeclarationError(
        place,
        `follows '${path}', and ${relation.target.name} has no scope. Add it to scopes.`,
      );
    return (ctx) => across(Session.open(this.runtime, ctx), steps, {});
  }
}
