import { cached, lazy } from '../common/cache.js';
import { mergeLoads } from '../plan/load.js';
import { type Field, isVisible, type Plan, reachablePlans, type RelationField } from '../plan/plan.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Session } from '../session/session.js';
import { compileRender } from './compile.js';
import { fieldOutput, withTransform } from './field-output.js';
import type { Projection } from './projection.js';
import { parseShape, type Shape, type ShapeOptions, splitPaths } from './shape.js';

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

/** Builds the projection of a plan, and those that it nests, for one set of visible fields. */
class ProjectionBuilder {
  /** The `depth` option can reach one plan by many ways. Its projections would all be alike, so they are shared. */
  private readonly byDepth = new Map<Plan, Projection>();

  constructor(
    private readonly runtime: Runtime,
    private readonly isShown: (field: Field) => boolean,
  ) {}

  build(plan: Plan, shape: Shape | undefined, trail: Trail, depth: number): Projection {
    const create = (): Projection =>
      this.create(plan, shape, { ...trail, plans: [...trail.plans, plan] }, depth);
    return plan.dto || shape ? create() : cached(this.byDepth, plan, create);
  }

  private create(plan: Plan, shape: Shape | undefined, trail: Trail, depth: number): Projection {
    const { model, afterLoad } = plan;
    const fields = plan.fields
      .filter((field) => this.isShown(field) && (shape?.shows(field) ?? true))
      .map((field) => ({ field, inner: this.innerProjection(field, shape, trail, depth + 1) }));
    const outputs = fields.map(({ field, inner }) => {
      const { property, load } = fieldOutput(this.runtime, model, field, inner);
      return { property: withTransform(property, field, depth), load };
    });
    const loads = [...outputs.map(({ load }) => load), afterLoad].filter((load) => load !== undefined);
    return {
      plan,
      depth,
      expands: shape?.expands ?? false,
      unexpanded: lazy(() => this.create(plan, shape?.withoutExpansions(), trail, depth)),
      fields,
      load: model && mergeLoads(model, loads),
      render: compileRender(outputs.map(({ property }) => property)),
    };
  }

  private innerProjection(
    field: Field,
    shape: Shape | undefined,
    trail: Trail,
    depth: number,
  ): (() => Projection) | undefined {
    const expansion = field.kind === 'relation' && shape?.expanded.has(field) ? field.expand : undefined;
    const plan = (expansion ?? field.nested)?.();
    if (!plan || depth > this.runtime.limits.nesting) return undefined;
    if (field.kind === 'relation' && !expansion && !nestsAt(field, plan, trail)) return undefined;
    return lazy(() => this.build(plan, shape?.inner.get(field), { plans: trail.plans, field }, depth));
  }
}

/** The compiled projections of each plan. Clients can ask for any number of shapes, so only the latest are kept. */
export class Projections {
  private readonly entries = new Map<
    Plan,
    { conditional: readonly Field[]; projections: Map<string, Projection> }
  >();

  constructor(private readonly runtime: Runtime) {}

  /** The projection for this caller and shape. Without a session it shows every field, whoever may see it. */
  get(plan: Plan, session?: Session, shape?: ShapeOptions): Projection {
    const { conditional, projections } = cached(this.entries, plan, () => ({
      conditional: [...reachablePlans(plan)].flatMap(({ fields }) =>
        fields.filter(({ options }) => options.visible),
      ),
      projections: new Map(),
    }));
    const visibility = conditional.map((field) => !session || isVisible(field, session.ctx));
    const paths = shape ? [shape.fields, shape.omit, shape.expand].map(splitPaths) : [];
    const isShaped = paths.some(({ length }) => length > 0);
    const key = visibility.map(Number).join('') + (isShaped ? JSON.stringify(paths) : '');
    let projection = projections.get(key);
    if (projection && projections.size === 1) return projection;
    if (!projection) {
      const isShown = (field: Field): boolean =>
        field.readable && visibility[conditional.indexOf(field)] !== false;
      const parsed = shape && session && isShaped ? parseShape(plan, shape, isShown, session) : undefined;
      projection = new ProjectionBuilder(this.runtime, isShown).build(plan, parsed, { plans: [] }, 0);
    }
    projections.delete(key);
    projections.set(key, projection);
    if (projections.size > this.runtime.limits.cachedShapes)
      projections.delete(projections.keys().next().value as string);
    return projection;
  }
}
