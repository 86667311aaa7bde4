import { checkNames, DeclarationError, mapAll, type Mistakes } from '../common/declaration-error.js';
import { isList } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { declarationOf, type Hook, lineage, type Member, type ModelOptions } from '../declare/registry.js';
import type { FieldOptions } from '../fields/options.js';
import { defaultFields } from '../schema/implied.js';
import type { Model } from '../schema/model.js';

/** A member or hook, with the class whose instance runs it. */
type Owned<T> = T & { readonly owner: Class };

/** What a DTO declares once its ancestors and its `base` are folded in. */
export interface MergedDeclaration {
  readonly model: Model | undefined;
  /** Fields by name, in order. Members that are not among them come after. */
  readonly listed: readonly string[];
  /** The listed fields that came from `'all'`, `exclude` or `depth`, and that nobody wrote down. */
  readonly implicit: ReadonlySet<string>;
  readonly members: ReadonlyMap<string, Owned<Member>>;
  readonly hooks: ReadonlyMap<string, readonly Owned<Hook>[]>;
  readonly extra: Readonly<Record<string, FieldOptions | undefined>>;
  readonly readOnly: readonly string[] | true;
  readonly depth: number;
  readonly hyperlinked: boolean;
  readonly validators: NonNullable<ModelOptions['validators']>;
}

/** What a class declares when it declares nothing. */
export const EMPTY_DECLARATION: MergedDeclaration = {
  model: undefined,
  listed: [],
  implicit: new Set(),
  members: new Map(),
  hooks: new Map(),
  extra: {},
  readOnly: [],
  depth: 0,
  hyperlinked: false,
  validators: [],
};

const OPTIONS = ['fields', 'exclude', 'depth', 'base', 'hyperlinked', 'extra', 'readOnly', 'validators'];

/** The names that `fields: 'all'` stands for. */
export function allFields(model: Model, hyperlinked: boolean): string[] {
  return [...(hyperlinked && !model.fields.has('url') ? ['url'] : []), ...defaultFields(model)];
}

function checkModelOptions(
  place: string,
  model: Model | undefined,
  options: ModelOptions | undefined,
  base: MergedDeclaration,
  mistakes: Mistakes,
): void {
  if (!model?.delegate)
    throw new DeclarationError(
      place,
      'ModelSerializer takes a model first, such as models.User. Run `prisma generate`.',
    );
  const { fields, exclude, depth = 0 } = options ?? {};
  mistakes.attempt(() => {
    checkNames(place, 'option', Object.keys(options ?? {}), OPTIONS);
  });
  if (options && 'base' in options && !options.base) {
    throw new DeclarationError(
      place,
      'base is undefined. Its file probably imports this one: move it to a file of its own.',
    );
  }
  if (base.model && base.model !== model) {
    throw new DeclarationError(
      place,
      `base is a DTO of ${base.model.name}. Use a plain DTO, or one of ${model.name}.`,
    );
  }
  if (fields === undefined ? !exclude && !options?.base : fields !== 'all' && !isList(fields)) {
    // A misspelt option is the likelier cause.
    mistakes.throwIfAny();
    throw new DeclarationError(
      place,
      "say which fields it has: fields: ['id', ...], fields: 'all', or exclude: [...].",
    );
  }
  if (!Number.isInteger(depth) || depth < 0 || depth > 10)
    throw new DeclarationError(place, 'depth is a whole number from 0 to 10.');
}

function checkExcluded(
  place: string,
  model: Model,
  exclude: readonly string[],
  listed: readonly string[],
  base: MergedDeclaration,
): void {
  mapAll(exclude, (name) => {
    checkNames(
      place,
      'field in exclude:',
      [name],
      [...model.fields.keys(), ...listed, ...base.members.keys()],
    );
    const holder = model.relations.find(
      (relation) => relation.fields?.includes(name) && listed.includes(relation.name),
    );
    if (holder && !listed.includes(name) && !exclude.includes(holder.name)) {
      throw new DeclarationError(
        place,
        `'${name}' is shown as the relation '${holder.name}'. Exclude that instead.`,
      );
    }
  });
}

/** Lays the options of a `ModelSerializer` over what its base declares. */
function withModel(
  place: string,
  model: Model,
  options: ModelOptions,
  base: MergedDeclaration,
  mistakes: Mistakes,
): MergedDeclaration {
  const { fields, exclude = [], readOnly, hyperlinked = base.hyperlinked } = options;
  const inherits = fields === undefined && base.model;
  const listed = inherits ? base.listed : isList(fields) ? fields : allFields(model, hyperlinked);
  mistakes.attempt(() => {
    checkExcluded(place, model, exclude, listed, base);
  });
  const kept = (name: string): boolean => !exclude.includes(name);
  const hasField = (name: string): boolean => kept(name) && (listed.includes(name) || base.members.has(name));
  // What the base says of a field that this DTO leaves out is no mistake.
  const extra: Record<string, FieldOptions | undefined> = Object.fromEntries(
    Object.entries(base.extra).filter(([name]) => hasField(name)),
  );
  for (const [name, given] of Object.entries(options.extra ?? {})) extra[name] = { ...extra[name], ...given };
  // This DTO's `extra` comes later than the decorators of its base.
  const refined = (name: string, member: Owned<Member>): Owned<Member> =>
    ({ ...member, options: { ...member.options, ...options.extra?.[name] } }) as Owned<Member>;
  const inherited = base.readOnly === true || base.readOnly.filter(hasField);
  const dropped = (hook: Hook): boolean =>
    hook.kind === 'field' && !!base.model && !hasField(hook.field) && model.fields.has(hook.field);
  return {
    model,
    listed: listed.filter(kept),
    implicit: inherits ? base.implicit : new Set(isList(fields) ? [] : listed),
    members: new Map(
      [...base.members].filter(([name]) => kept(name)).map(([name, member]) => [name, refined(name, member)]),
    ),
    hooks: new Map(
      [...base.hooks].map(([name, hooks]) => [
        name,
        hooks.filter((hook) => !dropped(hook) && (hook.kind !== 'field' || kept(hook.field))),
      ]),
    ),
    extra,
    readOnly:
      readOnly === false
        ? []
        : readOnly === true || inherited === true || [...inherited, ...(readOnly ?? [])],
    depth: options.depth ?? base.depth,
    hyperlinked,
    validators: [...base.validators, ...(options.validators ?? [])],
  };
}

/**
 * Merges a DTO's declaration with those of its ancestors and its `base`. A mistake that leaves the fields known goes
 * to `mistakes`, and any other is thrown.
 */
export function gather(dto: Class, mistakes: Mistakes): MergedDeclaration {
  let merged = EMPTY_DECLARATION;
  for (const type of lineage(dto)) {
    const declaration = declarationOf(type);
    for (const error of declaration.mistakes) mistakes.add(error);
    if (declaration.model) {
      const { model, options } = declaration.model;
      const base = (options as ModelOptions | undefined)?.base;
      const start = base ? gather(base, mistakes) : EMPTY_DECLARATION;
      checkModelOptions(dto.name, model, options, start, mistakes);
      merged = withModel(dto.name, model, options, start, mistakes);
    }
    const members = new Map(merged.members);
    const hooks = new Map(merged.hooks);
    for (const [name, member] of declaration.members) members.set(name, { ...member, owner: dto });
    for (const [name, list] of declaration.hooks)
      hooks.set(
        name,
        list.map((hook) => ({ ...hook, owner: dto })),
      );
    merged = { ...merged, members, hooks };
  }
  return merged;
}

/** The model of a DTO, which is known even where the DTO has mistakes. */
export function modelOfDto(dto: Class): Model | undefined {
  const declared = lineage(dto).map((type) => declarationOf(type).model?.model);
  return declared.findLast((model) => model?.delegate);
}

/** Calls a method of the DTO if it has one of that name, and else that of the base that declared it. */
export function methodCaller(
  instantiate: (type: Class) => object,
  dto: Class,
  owner: Class,
  name: string,
): (...args: unknown[]) => unknown {
  const instance = instantiate(name in (dto.prototype as object) ? dto : owner) as Row;
  const method = instance[name];
  if (typeof method !== 'function')
    throw new DeclarationError(`${dto.name}.${name}`, 'this decorator belongs on a method.');
  return (method as (...args: unknown[]) => unknown).bind(instance);
}
