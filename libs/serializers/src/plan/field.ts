import { checkNames } from '../common/declaration-error.js';
import { merged } from '../common/properties.js';
import type { Class, Row } from '../common/types.js';
import type { LinkOptions } from '../declare/registry.js';
import { checkOptions } from '../fields/check-options.js';
import type { FieldOptions } from '../fields/options.js';
import type { Model } from '../schema/model.js';
import { planDataField } from './data-field.js';
import { type FieldDraft, planBase } from './field-base.js';
import type { MergedDeclaration } from './gather.js';
import { planMethodField } from './method-field.js';
import type { Callback, Field, LinkField } from './plan.js';
import { detailRoute, linkReference } from './reference.js';
import { explainingUnselected } from './unselected.js';

/** What a DTO has for one field, beside what its draft holds. */
export interface FieldOrigin {
  /** It is undefined for the objects that `depth` nests. */
  readonly dto: Class | undefined;
  readonly caller: (owner: Class, method: string) => Callback;
}

/** Whether a DTO has the field `url` without declaring it. */
export const hasImpliedUrl = ({ hyperlinked, model }: MergedDeclaration): boolean =>
  hyperlinked && !model?.fields.has('url');

/** Finds out which kind of field a name stands for, and plans it. */
export function planField(draft: FieldDraft, { dto, caller }: FieldOrigin): Field {
  const { declaration, name, interop } = draft;
  const { model } = declaration;
  const member = declaration.members.get(name);
  const extra = declaration.extra[name] ?? {};
  if (member?.kind === 'method') {
    const field = planMethodField(
      draft,
      { ...extra, ...member.options },
      caller(member.owner, name),
      member.designType,
    );
    return explainingUnselected(field, String((member.owner.prototype as Row)[name]));
  }
  if (member?.kind === 'link') return planLinkField(draft, { ...extra, ...member.options });
  if (!member && dto && interop?.computed) return planMethodField(draft, {}, computedCaller(dto, name));
  if (!member && model && name === 'url' && hasImpliedUrl(declaration))
    return planUrlField(draft, model, extra);
  const given = { ...extra, ...member?.options };
  return planDataField(draft, merged(interopOptions(draft, given) ?? {}, given), member?.designType);
}

/** What `@Type` and a member's initializer imply, as far as neither a `type` nor the model says it better. */
function interopOptions(
  { declaration, name, interop }: FieldDraft,
  given: FieldOptions,
): FieldOptions | undefined {
  if (given.type) return undefined;
  const stored = declaration.model?.fields.get(given.source ?? name);
  if (!stored) return interop?.options;
  const canNest = stored.kind === 'relation' || stored.type === 'Json';
  return canNest ? { serializer: interop?.options.serializer } : undefined;
}

function planUrlField(draft: FieldDraft, model: Model, given: FieldOptions): LinkField {
  checkOptions(draft.place, given, ['link', 'label', 'helpText', 'visible']);
  const { link, ...rest } = given;
  return planLinkField(draft, { ...rest, route: typeof link === 'string' ? link : detailRoute(model) });
}

function planLinkField(draft: FieldDraft, { route, params, ...options }: LinkOptions): LinkField {
  const { runtime, declaration, place } = draft;
  checkNames(place, 'option', Object.keys(options), ['route', 'params', 'label', 'helpText', 'visible']);
  const reference = linkReference(runtime, declaration.model, { route, params }, place);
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
