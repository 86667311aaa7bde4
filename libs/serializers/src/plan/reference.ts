import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { lowerFirst } from '../common/names.js';
import { own } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import { untyped } from '../fields/containers.js';
import type { FieldOptions } from '../fields/options.js';
import { isConcealed } from '../runtime/columns.js';
import { keyCodec } from '../runtime/column-codecs.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Model } from '../schema/model.js';
import type { Field, LinkField, Reference, ReferencePart } from './plan.js';
import { resolvePath } from './source.js';

/** The name that a model's viewset gives the route of a row, unless it has a `name` of its own. */
export const detailRoute = (model: Model): string => `${lowerFirst(model.name)}-detail`;

/** One value that helps to name a row. A path that ends at a to-one relation stands for its key. */
export function planPart(
  runtime: Runtime,
  model: Model | undefined,
  name: string,
  path: string,
  place: string,
): ReferencePart {
  const { relation, via, column, keys } = resolvePath(model, path, place);
  if ([relation, ...via].some((step) => step?.list)) {
    throw new DeclarationError(
      place,
      `'${path}' goes through a list, and so gives no single value for '${name}'.`,
    );
  }
  if (relation) {
    const [key, more] = relation.target.key;
    if (key === undefined || more)
      throw new DeclarationError(place, `'${path}' is a relation. Name one of its columns.`);
    return planPart(runtime, model, name, `${path}.${key}`, place);
  }
  return {
    via,
    column,
    keys,
    name,
    codec: column ? keyCodec(runtime, column) : untyped,
  };
}

/** A part that output shows, and that therefore cannot be a write-only column. */
function shownPart(...args: Parameters<typeof planPart>): ReferencePart {
  const part = planPart(...args);
  const [runtime, , , , place] = args;
  if (part.column && isConcealed(runtime, part.column)) {
    throw new DeclarationError(
      place,
      `would show ${part.column.model.name}.${part.column.name}, which is write-only. Use another column.`,
    );
  }
  return part;
}

/** Plans a link to a route, finding in the model a value for each of the route's parameters. */
export function linkReference(
  runtime: Runtime,
  model: Model | undefined,
  { route, params }: { route: string; params?: Readonly<Record<string, string>> | undefined },
  place: string,
): LinkField['reference'] {
  const signature = runtime.route(route, place);
  checkNames(place, `parameter of route '${route}':`, Object.keys(params ?? {}), signature.params);
  const sourceOf = (name: string): string => {
    const known =
      own(params, name) ?? (signature.model?.name === model?.name ? own(signature.sources, name) : undefined);
    if (known !== undefined || !model) return known ?? name;
    if (!signature.model && model.fields.has(name)) return name;
    if (!signature.model && signature.params.length === 1 && model.key.length === 1)
      return must(model.key[0]);
    const owner = signature.model
      ? `is ${signature.model.name}'s, not ${model.name}'s`
      : `has the parameter :${name}`;
    throw new DeclarationError(
      place,
      `route '${route}' ${owner}. Say what fills it, as in params: { ${name}: 'id' }.`,
    );
  };
  return {
    kind: 'link',
    route,
    parts: signature.params.map((name) => shownPart(runtime, model, name, sourceOf(name), place)),
  };
}

/** Refuses a reference in input that has no column of the target itself. Columns further on only narrow what is found. */
export function checkFindable(field: Field): void {
  const isReference =
    field.kind === 'reference' || (field.kind === 'relation' && field.write === 'reference');
  if (!isReference || !field.writable) return;
  const { target, place } = field;
  const { kind, parts } = field.reference;
  if (parts.some(({ via }) => !via.length) && parts.every(({ keys }) => !keys.length)) return;
  throw new DeclarationError(
    place,
    `its ${kind} has no column of ${target.name} to find the row by. Use one, or make the field readOnly.`,
  );
}

/** Plans how a row of the target is named on the wire: by a slug, by a link, or else by its key. */
export function planReference(
  runtime: Runtime,
  target: Model,
  { slug, link }: FieldOptions,
  place: string,
): Reference {
  if (slug !== undefined) {
    resolvePath(target, slug, place, 'slug');
    return { kind: 'slug', parts: [shownPart(runtime, target, slug, slug, place)] };
  }
  if (link)
    return linkReference(runtime, target, { route: link === true ? detailRoute(target) : link }, place);
  return { kind: 'key', parts: target.key.map((name) => shownPart(runtime, target, name, name, place)) };
}
