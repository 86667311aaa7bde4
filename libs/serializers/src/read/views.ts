import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { cached, isThenable, lazy } from '../common/objects.js';
import { mergeLoads } from '../plan/load.js';
import { type Field, type Plan, reachablePlans, type RelationField } from '../plan/plan.js';
import type { Environment } from '../session/environment.js';
import type { Session } from '../session/session.js';
import { readerOf, withTransform } from './cells.js';
import { compileObject } from './compile.js';
import { parseShape, splitPaths, type Shape, type ShapeOptions } from './shape.js';
import type { View } from './view.js';

export function isVisible(field: Field, ctx: SerializerContext): boolean {
  if (!field.options.visible) return true;
  const answer = field.options.visible(ctx);
  // A promise is truthy, and would show the field to everyone.
  if (isThenable(answer))
    throw new DeclarationError(field.place, 'visible(ctx) cannot be async. Load what it needs in a guard.');
  return !!answer;
}

/** The way to a nested object: the plans around it, and the field that it stands in. */
export interface Trail {
  readonly plans: readonly Plan[];
  readonly field?: Field | undefined;
}

/**
 * Whether a relation is nested here, or else shown as a key. A DTO does not appear inside itself,
 * except directly: for one level, or along one field of a tree, such as `children`, for as long as it has rows.
 */
export function nestsAt(field: RelationField, inner: Plan, { plans, field: previous }: Trail): boolean {
  if (!plans.includes(inner)) return true;
  if (plans.at(-1) !== inner) return false;
  const isTree = field.relation.side !== 'manyToMany' && !field.via.length;
  return plans.indexOf(inner) === plans.length - 1 || (isTree && previous === field);
}

class ViewBuilder {
  /** `depth` reaches one plan by many ways, and its views are all alike. */
  private readonly byDepth = new Map<Plan, View>();

  constructor(
    private readonly environment: Environment,
    private readonly isShown: (field: Field) => boolean,
  ) {}

  build(plan: Plan, shape: Shape | undefined, trail: Trail, depth: number): View {
    const create = (): View => this.create(plan, shape, { ...trail, plans: [...trail.plans, plan] }, depth);
    return plan.dto || shape ? create() : cached(this.byDepth, plan, create);
  }

  private create(plan: Plan, shape: Shape | undefined, trail: Trail, depth: number): View {
    const { model, afterLoad } = plan;
    const fields = plan.fields
      .filter((field) => this.isShown(field) && (shape?.shows(field) ?? true))
      .map((field) => ({ field, inner: this.innerView(field, shape, trail, depth + 1) }));
    const readers = fields.map(({ field, inner }) => {
      const { cell, load } = readerOf(this.environment, model, field, inner);
      return { cell: withTransform(cell, field, depth), load };
    });
    const loads = [...readers.map(({ load }) => load), afterLoad].filter((load) => load !== undefined);
    return {
      plan,
      depth,
      fields,
      load: model && mergeLoads(model, loads),
      render: compileObject(readers.map(({ cell }) => cell)),
    };
  }

  private innerView(
    field: Field,
    shape: Shape | undefined,
    trail: Trail,
    depth: number,
  ): (() => View) | undefined {
    const expansion = field.kind === 'relation' && shape?.expanded.has(field) ? field.expand : undefined;
    const plan = (expansion ?? field.nested)?.();
    if (!plan || depth > this.environment.limits.nesting) return undefined;
    if (field.kind === 'relation' && !expansion && !nestsAt(field, plan, trail)) return undefined;
    return lazy(() => this.build(plan, shape?.inner.get(field), { plans: trail.plans, field }, depth));
  }
}

/** The compiled views of each plan. Clients choose shapes freely, so only the latest are kept. */
export class Views {
  private readonly entries = new Map<Plan, { conditional: readonly Field[]; views: Map<string, View> }>();

  constructor(private readonly environment: Environment) {}

  /** Without a session, the view that shows every field. */
  get(plan: Plan, session?: Session, shape?: ShapeOptions): View {
    const { conditional, views } = cached(this.entries, plan, () => ({
      conditional: [...reachablePlans(plan)].flatMap(({ fields }) =>
        fields.filter(({ options }) => options.visible),
      ),
      views: new Map(),
    }));
    const visibility = conditional.map((field) => !session || isVisible(field, session.ctx));
    const paths = shape ? [shape.fields, shape.omit, shape.expand].map(splitPaths) : [];
    const isShaped = paths.some(({ length }) => length > 0);
    const key = visibility.map(Number).join('') + (isShaped ? JSON.stringify(paths) : '');
    let view = views.get(key);
    if (view && views.size === 1) return view;
    if (!view) {
      const isShown = (field: Field): boolean =>
        field.readable && visibility[conditional.indexOf(field)] !== false;
      const parsed = shape && session && isShaped ? parseShape(plan, shape, isShown, session) : undefined;
      view = new ViewBuilder(this.environment, isShown).build(plan, parsed, { plans: [] }, 0);
    }
    views.delete(key);
    views.set(key, view);
    if (views.size > this.environment.limits.cachedShapes) views.delete(views.keys().next().value as string);
    return view;
  }
}
