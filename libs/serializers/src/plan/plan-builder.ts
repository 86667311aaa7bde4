import { lazy } from '../common/cache.js';
import { checkNames, DeclarationError, mapAll, type Mistakes, suggest } from '../common/declaration-error.js';
import type { Class } from '../common/types.js';
import { isDeclared, UniqueTogether } from '../declare/registry.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Relation } from '../schema/model.js';
import { checkOneWriter, spareFilledRelation } from './across-fields.js';
import { checkDottedCreatable } from './dotted.js';
import { type FieldDraft, planValidator } from './field-base.js';
import { hasImpliedUrl, planField } from './field.js';
import { type MergedDeclaration, methodCaller } from './gather.js';
import { afterLoadOf, type BoundHook, hooksByKind, hooksOfField } from './hooks.js';
import type { InteropClass } from './interop.js';
import type { Callback, Constraints, Field, Plan, UniqueRule } from './plan.js';
import { checkFindable } from './reference.js';
import { planUniques } from './uniques.js';

/** What a plan is made from. */
export interface PlanSource {
  readonly name: string;
  /** It is undefined for the objects that `depth` nests. */
  readonly dto: Class | undefined;
  readonly declaration: MergedDeclaration;
  readonly interop: InteropClass | undefined;
}

/** How a field gets the plan that it nests. */
export interface NestedPlans {
  ofDto(dto: unknown, place: string): Plan;
  byDepth(relation: Relation, parent: MergedDeclaration, place: string): Plan;
}

/** Makes one plan. A step that fails adds to `mistakes`, and the plan then lacks what that step would have made. */
export class PlanBuilder {
  /** The fields that could not be planned. A check that meets one of these names has nothing new to say. */
  readonly failedFields = new Set<string>();

  constructor(
    private readonly runtime: Runtime,
    private readonly source: PlanSource,
    private readonly nested: NestedPlans,
    readonly mistakes: Mistakes,
  ) {}

  build(): Plan {
    const { runtime, mistakes } = this;
    const { name, dto, declaration } = this.source;
    const { model } = declaration;
    this.checkDependencies();
    const names = this.fieldNames();
    const hooks = this.bindHooks(names);
    const fields = this.planFields(names, hooks);
    const plan = Object.freeze({
      name,
      dto,
      model,
      fields: Object.freeze(fields),
      byName: new Map(fields.map((field) => [field.name, field])),
      uniques: this.planUniques(fields),
      validators: this.planValidators(),
      constraints: this.planConstraints(fields),
      hooks: hooksByKind(hooks),
      afterLoad: model && mistakes.attempt(() => afterLoadOf(runtime, model, hooks)),
    });
    if (!this.failedFields.size)
      mistakes.attempt(() => {
        checkDottedCreatable(plan);
      });
    return plan;
  }

  private checkDependencies(): void {
    const { name, dto, declaration } = this.source;
    // No field can be planned if the client lacks the model, so this ends the work.
    if (declaration.model) this.runtime.omitted(declaration.model, name);
    // The DTO is made even if it has no hooks, so that a dependency which cannot be had is reported at start-up.
    if (dto && isDeclared(dto)) this.mistakes.attempt(() => this.runtime.instantiate(dto));
  }

  /** The listed fields that exist, then the decorated members. */
  private fieldNames(): string[] {
    const { name: place, declaration, interop } = this.source;
    const { model, listed, members, extra, readOnly } = declaration;
    const known = [
      ...(model?.fields.keys() ?? []),
      ...members.keys(),
      ...(hasImpliedUrl(declaration) ? ['url'] : []),
    ];
    for (const name of listed.filter((candidate) => !known.includes(candidate))) {
      this.failedFields.add(name);
      const advice = suggest(name, known);
      const stale = advice.startsWith('Did you mean')
        ? ''
        : ' If it is new in the schema, run `prisma generate`.';
      const problem =
        name === 'url'
          ? "the field 'url' exists only under hyperlinked: true."
          : `unknown field '${name}'. ${advice}${stale}`;
      this.mistakes.add(new DeclarationError(place, problem));
    }
    const all = new Set([...listed, ...members.keys(), ...(interop?.names ?? [])]);
    const names = [...all].filter((name) => !this.failedFields.has(name));
    this.checkFieldNames(place, 'field in extra:', Object.keys(extra), names);
    this.checkFieldNames(place, 'field in readOnly:', readOnly === true ? [] : readOnly, names);
    return names;
  }

  private checkFieldNames(
    place: string,
    what: string,
    given: readonly string[],
    names: readonly string[],
  ): void {
    const { failedFields } = this;
    // Where `fields` has a misspelt name, any field of the model may be the one that was meant.
    const isExcused = (name: string): boolean =>
      failedFields.size > 0 && (failedFields.has(name) || !!this.source.declaration.model?.fields.has(name));
    this.mistakes.attempt(() => {
      checkNames(
        place,
        what,
        given.filter((name) => !isExcused(name)),
        names,
      );
    });
  }

  private readonly caller = (owner: Class, method: string): BoundHook['call'] =>
    methodCaller((type) => this.runtime.instantiate(type), this.source.dto ?? owner, owner, method);

  private bindHooks(names: readonly string[]): BoundHook[] {
    const { name, declaration } = this.source;
    return [...declaration.hooks].flatMap(([method, hooks]) =>
      hooks.flatMap((hook) => {
        const place = `${name}.${method}`;
        if (hook.kind === 'field')
          this.checkFieldNames(place, 'field in @ValidateField:', [hook.field], names);
        return this.mistakes.attempt(() => ({ hook, place, call: this.caller(hook.owner, method) })) ?? [];
      }),
    );
  }

  private planFields(names: readonly string[], hooks: readonly BoundHook[]): Field[] {
    const origin = { dto: this.source.dto, caller: this.caller };
    const fields = names.flatMap((name) => {
      const field = this.mistakes.attempt(() => planField(this.draftOf(name, hooks), origin));
      if (!field) this.failedFields.add(name);
      return field ?? [];
    });
    this.mistakes.attempt(() => {
      checkOneWriter(fields);
    });
    this.mistakes.attempt(() => mapAll(fields, checkFindable));
    return fields.map((field) => spareFilledRelation(field, fields));
  }

  private draftOf(name: string, hooks: readonly BoundHook[]): FieldDraft {
    const { declaration, interop } = this.source;
    const place = `${this.source.name}.${name}`;
    return {
      runtime: this.runtime,
      declaration,
      name,
      place,
      interop: interop?.field(name, this.isOurs(name)),
      hooks: hooksOfField(hooks, name),
      planOf: (thunk) => lazy(() => this.nested.ofDto(thunk(), place)),
      planByDepth: (relation) => this.nested.byDepth(relation, declaration, place),
    };
  }

  /** Whether the model or a decorator of ours defines a field, and not only another library's decorator. */
  private isOurs(name: string): boolean {
    const { members, model } = this.source.declaration;
    return members.has(name) || !!model?.fields.has(name);
  }

  private planUniques(fields: readonly Field[]): UniqueRule[] {
    const { model, validators } = this.source.declaration;
    const together = validators
      .filter((option) => option instanceof UniqueTogether)
      .filter((rule) => !rule.fields.some((name) => this.failedFields.has(name)));
    return (
      (model && this.mistakes.attempt(() => planUniques(model, fields, together, this.source.name))) ?? []
    );
  }

  private planValidators(): Callback[] {
    const { name, declaration } = this.source;
    return declaration.validators.flatMap((option) =>
      option instanceof UniqueTogether
        ? []
        : (this.mistakes.attempt(() => planValidator(this.runtime, option, name)) ?? []),
    );
  }

  private planConstraints(fields: readonly Field[]): Constraints | undefined {
    return this.source.interop?.constraints(
      fields.map(({ name }) => name).filter((name) => !this.isOurs(name)),
    );
  }
}
