import { cached } from '../common/cache.js';
import { DeclarationError, Mistakes } from '../common/declaration-error.js';
import type { Class } from '../common/types.js';
import { isDeclared } from '../declare/registry.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Relation } from '../schema/model.js';
import { allFields, EMPTY_DECLARATION, gather, type MergedDeclaration } from './gather.js';
import type { Interop } from './interop.js';
import { type NestedPlans, PlanBuilder, type PlanSource } from './plan-builder.js';
import { nestedThunks, type Plan } from './plan.js';

/** A plan that has mistakes, with the fields that it lacks because of them. */
export interface FlawedPlan {
  readonly plan: Plan;
  readonly errors: readonly unknown[];
  readonly failedFields: ReadonlySet<string>;
}

/** Makes each DTO's plan once, and checks it together with all that it nests. */
export class Planner implements NestedPlans {
  private readonly plans = new Map<unknown, Plan>();
  private readonly depthPlans = new Map<Relation, Map<string, Plan>>();
  private readonly flawed = new Map<Plan, FlawedPlan>();
  /** The plans that have no mistake, and nest none that has. */
  private readonly sound = new Set<Plan>();

  constructor(
    private readonly runtime: Runtime,
    private readonly interop: Interop,
  ) {}

  /** The plan of a DTO. It throws every mistake in the DTO and in those that it nests, all at once. */
  plan(dto: unknown, place = 'serializers.of()'): Plan {
    const plan = this.ofDto(dto, place);
    if (!this.sound.has(plan)) this.checkReachable(plan);
    return plan;
  }

  /** Every plan that has been made and found sound. */
  get soundPlans(): ReadonlySet<Plan> {
    return this.sound;
  }

  /** The plan of a DTO as far as it could be made, so that what is declared on top of it can still be checked. */
  planDespiteMistakes(dto: unknown, place: string): Omit<FlawedPlan, 'errors'> {
    const plan = this.ofDto(dto, place);
    return this.flawed.get(plan) ?? { plan, failedFields: new Set() };
  }

  /** The plan of a DTO, unchecked. What it nests is not planned yet, since DTOs may nest each other. */
  ofDto(given: unknown, place: string): Plan {
    return cached(this.plans, given, () => {
      if (typeof given !== 'function') {
        throw new DeclarationError(
          place,
          `expects a DTO class, and got ${typeof given}. Check its import for a cycle.`,
        );
      }
      const dto = given as Class;
      const { name } = dto;
      const interop = this.interop(dto);
      if (!isDeclared(given) && !interop) {
        throw new DeclarationError(
          place,
          `${name} declares no fields. Extend ModelSerializer, or decorate its members with @SerializerField.`,
        );
      }
      const mistakes = new Mistakes();
      const merged = gather(dto, mistakes);
      // After a mistake in `exclude` or in an option's name, it is not known which fields were meant to be shown.
      const declaration = mistakes.errors.length ? { ...merged, implicit: new Set<string>() } : merged;
      // A class that a function makes and returns may have no name, and OpenAPI needs one.
      const shownAs = name || (declaration.model?.name ?? 'Serializer');
      return this.build({ name: shownAs, dto, declaration, interop }, mistakes);
    });
  }

  /** The plan of the read-only object that `depth` nests for a relation. */
  byDepth(relation: Relation, { depth, hyperlinked }: MergedDeclaration, place: string): Plan {
    const { target: model, back } = relation;
    const variants = cached(this.depthPlans, relation, () => new Map());
    return cached(variants, `${depth} ${hyperlinked}`, () => {
      const listed = allFields(model, hyperlinked).filter((name) => name !== back.name);
      const declaration = {
        ...EMPTY_DECLARATION,
        model,
        listed,
        implicit: new Set(listed),
        readOnly: true as const,
        depth: depth - 1,
        hyperlinked,
      };
      return this.build({ name: place, dto: undefined, declaration, interop: undefined }, new Mistakes());
    });
  }

  private build(source: PlanSource, mistakes: Mistakes): Plan {
    const builder = new PlanBuilder(this.runtime, source, this, mistakes);
    const plan = builder.build();
    const { errors } = mistakes;
    if (errors.length) this.flawed.set(plan, { plan, errors, failedFields: builder.failedFields });
    return plan;
  }

  private checkReachable(root: Plan): void {
    const mistakes = new Mistakes();
    const reached = new Set([root]);
    for (const plan of reached) {
      if (this.sound.has(plan)) continue;
      for (const error of this.flawed.get(plan)?.errors ?? []) mistakes.add(error);
      for (const inner of plan.fields.flatMap(nestedThunks)) mistakes.attempt(() => reached.add(inner()));
    }
    mistakes.throwIfAny();
    for (const plan of reached) this.sound.add(plan);
  }
}
