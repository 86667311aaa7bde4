import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { lowerFirst, must, own } from '../common/objects.js';
import { lookupCodec } from '../fields/column.js';
import { untyped } from '../fields/containers.js';
import type { FieldOptions } from '../fields/options.js';
import type { Model } from '../schema/model.js';
import { codecSettings, isConcealed, type PlanHost } from './host.js';
import type { LinkField, Part, Reference } from './plan.js';
import { resolvePath } from './source.js';

export const detailRoute = (model: Model): string => `${lowerFirst(model.name)}-detail`;

/** One value that helps to name a row. A path that ends at a to-one relation stands for its key. */
export function planPart(
  host: PlanHost,
  model: Model | undefined,
  name: string,
  path: string,
  place: string,
): Part {
  const { relation, ...source } = resolvePath(model, path, place);
  if ([relation, ...source.via].some((step) => step?.list)) {
    throw new DeclarationError(
      place,
      `'${path}' goes through a list, and so gives no single value for '${name}'.`,
    );
  }
  if (relation) {
    const [key, more] = relation.target.key;
    if (key === undefined || more)
      throw new DeclarationError(place, `'${path}' is a relation. Name one of its columns.`);
    return planPart(host, model, name, `${path}.${key}`, place);
  }
  const { column } = source;
  return { ...source, name, codec: column ? lookupCodec(column, codecSettings(host, place)) : untyped };
}

function shownPart(...args: Parameters<typeof planPart>): Part {
  const part = planPart(...args);
  const [host, , , , place] = args;
  if (part.column && isConcealed(host, part.column)) {
    throw new DeclarationError(
      place,
      `would show ${part.column.model.name}.${part.column.name}, which is write-only. Use another column.`,
    );
  }
  return part;
}

export function linkReference(
  host: PlanHost,
  model: Model | undefined,
  { route, params }: { route: string; params?: Readonly<Record<string, string>> | undefined },
  place: string,
): LinkField['reference'] {
  const shape = host.route(route, place);
  checkNames(place, `parameter of route '${route}':`, Object.keys(params ?? {}), shape.params);
  const sourceOf = (name: string): string => {
    const known =
      own(params, name) ?? (shape.model?.name === model?.name ? own(shape.sources, name) : undefined);
    if (known !== undefined || !model) return known ?? name;
    if (!shape.model && model.fields.has(name)) return name;
    if (!shape.model && shape.params.length === 1 && model.key.length === 1) return must(model.key[0]);
    const owner = shape.model
      ? `is ${shape.model.name}'s, not ${model.name}'s`
      : `has the parameter :${name}`;
    throw new DeclarationError(
      place,
      `route '${route}' ${owner}. Say what fills it, as in params: { ${name}: 'id' }.`,
    );
  };
  return {
    kind: 'link',
    route,
    parts: shape.params.map((name) => shownPart(host, model, name, sourceOf(name), place)),
  };
}

/** Input is looked up by columns of the target itself. Those further on only narrow what is found. */
export function checkFindable(target: Model, { kind, parts }: Reference, place: string): void {
  if (parts.some(({ via }) => !via.length) && parts.every(({ keys }) => !keys.length)) return;
  throw new DeclarationError(
    place,
    `its ${kind} has no column of ${target.name} to find the row by. Use one, or make the field readOnly.`,
  );
}

export function planReference(
  host: PlanHost,
  target: Model,
  { slug, link }: FieldOptions,
  place: string,
): Reference {
  if (slug !== undefined) {
    resolvePath(target, slug, place, 'slug');
    return { kind: 'slug', parts: [shownPart(host, target, slug, slug, place)] };
  }
  if (link) return linkReference(host, target, { route: link === true ? detailRoute(target) : link }, place);
  return { kind: 'key', parts: target.key.map((name) => shownPart(host, target, name, name, place)) };
}
