import { cached, lazy } from '../common/cache.js';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import type { Class, Row } from '../common/types.js';
import { type Hook, isDeclared, type LinkOptions, UniqueTogether } from '../declare/registry.js';
import { checkOptions } from '../fields/check-options.js';
import type { FieldOptions } from '../fields/options.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Relation } from '../schema/model.js';
import { planDataField } from './data-field.js';
import { type Draft, planBase, planValidator } from './field-base.js';
import { allFields, gather, type Gathered, methodCaller, NOTHING } from './gather.js';
import type { Foreign, Interop } from './interop.js';
import { mergeLoads } from './load.js';
import { planMethodField } from './method-field.js';
import { type Callback, type Field, type LinkField, type Plan, reachablePlans, storedIn } from './plan.js';
import { checkFindable, detailRoute, linkReference } from './reference.js';
import { selectLoad } from './select.js';
import { planUniques } from './uniques.js';

function planLinkField(draft: Draft, { route, params, ...options }: LinkOptions): LinkField {
  const { runtime, gathered, place } = draft;
  checkNames(place, 'option', Object.keys(options), ['route', 'params', 'label', 'helpText', 'visible']);
  const reference = linkReference(runtime, gathered.model, { route, params }, place);
  return { ...planBase(draft, { ...options, readOnly: true }, {}), kind: 'link', reference };
}

/** Runs a class-transformer getter or method as it would run on an instance that holds the row. */
function computedCaller(dto: Class, name: string): Callback {
  return (row) => {
    const instance = Object.create(dto.prototype as object, Object.getOwnPropertyDescriptors(row)) as Row;
    const value: unknown = Reflect.get(dto.prototype as object, name, instance);
    return typeof value === 'function' ? (value.call(instance) as unknown) : value;
  };
}

function checkOneWriter(fields: readonly Field[]): void {
  const writers = new Map<unknown, Field>();
  for (const field of fields) {
    const stored = field.writable && !field.options.visible && storedIn(field);
    const earlier = writers.get(stored);
    if (stored && earlier) {
      throw new DeclarationError(
        field.place,
        `writes '${stored.name}', as ${earlier.name} does. Make one of them readOnly.`,
      );
    }
    writers.set(stored, field);
  }
}

/** Makes each DTO's plan once, and checks it together with all that it nests. */
export class Planner {
  private readonly plans = new Map<Class, Plan>();
  private readonly depthPlans = new Map<Relation, Map<string, Plan>>();
  private readonly checked = new Set<Plan>();

  constructor(
    private readonly runtime: Runtime,
    private readonly interop: Interop,
  ) {}

  plan(dto: unknown, place = 'serializers.of()'): Plan {
    const plan = this.shallow(dto, place);
    if (!this.checked.has(plan)) {
      for (const reached of reachablePlans(plan)) this.checked.add(reached);
    }
    return plan;
  }

  private shallow(given: unknown, place: string): Plan {
    const dto = given as Class;
    return cached(this.plans, dto, () => {
      if (typeof given !== 'function') {
        throw new DeclarationError(
          place,
          `expects a DTO class, and got ${typeof given}. Check its import for a cycle.`,
        );
      }
      const foreign = this.interop(dto);
      if (!isDeclared(dto) && !foreign) {
        throw new DeclarationError(
          place,
          `${(given as Class).name} declares no fields. Extend ModelSerializer, or decorate its members with @SerializerField.`,
        );
      }
      return this.build(dto.name, dto, gather(dto), foreign);
    });
  }

  private byDepth(relation: Relation, { depth, hyperlinked }: Gathered, place: string): Plan {
    const { target: model, back } = relation;
    const variants = cached(this.depthPlans, relation, () => new Map());
    return cached(variants, `${depth} ${hyperlinked}`, () => {
      const listed = allFields(model, hyperlinked).filter((name) => name !== back.name);
      const gathered = {
        ...NOTHING,
        model,
        listed,
        implicit: new Set(listed),
        readOnly: true as const,
        depth: depth - 1,
        hyperlinked,
      };
      return this.build(place, undefined, gathered, undefined);
    });
  }

  private build(
    name: string,
    dto: Class | undefined,
    gathered: Gathered,
    foreign: Foreign | undefined,
  ): Plan {
    const { runtime } = this;
    const { model, members, extra, readOnly } = gathered;
    const caller = (owner: Class, method: string) =>
      methodCaller((type) => runtime.instantiate(type), dto ?? owner, owner, method);
    // Asked first, so that a client which is missing, or lacks the model, is reported under the DTO's name.
    if (model) runtime.omitted(model, name);
    // Made even without hooks, so that a dependency which cannot be had is reported at start-up.
    if (dto && isDeclared(dto)) runtime.instantiate(dto);

    const declaredElsewhere = foreign?.names ?? [];
    const names = [...new Set([...gathered.listed, ...members.keys(), ...declaredElsewhere])];
    const hasUrl = gathered.hyperlinked && !model?.fields.has('url');
    if (gathered.listed.includes('url') && !hasUrl && !model?.fields.has('url') && !members.has('url')) {
      throw new DeclarationError(name, "the field 'url' exists only under hyperlinked: true.");
    }
    checkNames(name, 'field', gathered.listed, [
      ...(model?.fields.keys() ?? []),
      ...members.keys(),
      ...(hasUrl ? ['url'] : []),
    ]);
    checkNames(name, 'field in extra:', Object.keys(extra), names);
    checkNames(name, 'field in readOnly:', readOnly === true ? [] : readOnly, names);

    const hooks = [...gathered.hooks].flatMap(([method, list]) =>
      list.map((hook) => {
        if (hook.kind === 'field')
          checkNames(`${name}.${method}`, 'field in @ValidateField:', [hook.field], names);
        return { hook, place: `${name}.${method}`, call: caller(hook.owner, method) };
      }),
    );
    const calls = (kind: Hook['kind']) =>
      hooks.filter(({ hook }) => hook.kind === kind).map(({ call }) => call);

    const fields = names.map((fieldName): Field => {
      const place = `${name}.${fieldName}`;
      const overlay = foreign?.overlay(fieldName, members.has(fieldName) || !!model?.fields.has(fieldName));
      const draft: Draft = {
        runtime,
        gathered,
        name: fieldName,
        place,
        overlay,
        hooks: hooks
          .filter(({ hook }) => hook.kind === 'field' && hook.field === fieldName)
          .map(({ call }) => call),
        planOf: (thunk) => lazy(() => this.shallow(thunk(), place)),
      };
      const member = members.get(fieldName);
      const given: FieldOptions = extra[fieldName] ?? {};
      if (member?.kind === 'method')
        return planMethodField(
          draft,
          { ...given, ...member.options },
          caller(member.owner, fieldName),
          member.designType,
        );
      if (member?.kind === 'link') return planLinkField(draft, { ...given, ...member.options });
      if (dto && !member && overlay?.computed)
        return planMethodField(draft, {}, computedCaller(dto, fieldName));
      if (model && !member && hasUrl && fieldName === 'url') {
        checkOptions(place, given, ['link', 'label', 'helpText', 'visible']);
        const { link, ...rest } = given;
        return planLinkField(draft, { ...rest, route: typeof link === 'string' ? link : detailRoute(model) });
      }
      const stored = model?.fields.get(member?.options.source ?? given.source ?? fieldName);
      const implied =
        stored?.kind === 'column' && stored.type !== 'Json'
          ? {}
          : stored
            ? { serializer: overlay?.options.serializer }
            : overlay?.options;
      const options = {
        ...((given.type ?? member?.options.type) ? {} : implied),
        ...given,
        ...member?.options,
      };
      return planDataField(draft, options, member?.designType, (relation) =>
        this.byDepth(relation, gathered, place),
      );
    });
    checkOneWriter(fields);
    for (const field of fields) {
      const refers = field.kind === 'reference' || (field.kind === 'relation' && field.write === 'reference');
      if (refers && field.writable) checkFindable(field.target, field.reference, field.place);
    }

    const together = gathered.validators.filter((option) => option instanceof UniqueTogether);
    const afterLoads = hooks.flatMap(({ hook, place }) =>
      model && 'select' in hook ? [selectLoad(runtime, model, hook.select, place)] : [],
    );
    return Object.freeze({
      name,
      dto,
      model,
      fields: Object.freeze(fields),
      byName: new Map(fields.map((field) => [field.name, field])),
      uniques: model ? planUniques(model, fields, together, name) : [],
      validators: gathered.validators.flatMap((option) =>
        option instanceof UniqueTogether ? [] : [planValidator(runtime, option, name)],
      ),
      constraints: foreign?.constraints(
        fields
          .filter((field) => !members.has(field.name) && !model?.fields.has(field.name))
          .map((field) => field.name),
      ),
      hooks: {
        before: calls('before'),
        object: calls('object'),
        list: calls('list'),
        after: calls('after'),
        afterList: calls('afterList'),
        create: calls('create'),
        update: calls('update'),
      },
      afterLoad: model && afterLoads.length ? mergeLoads(model, afterLoads) : undefined,
    });
  }
}
