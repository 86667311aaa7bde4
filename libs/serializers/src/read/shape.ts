import { cached } from '../common/cache.js';
import { errorTree, type PlacedError, ValidationError } from '../common/errors.js';
import { toList } from '../common/lists.js';
import { type Phrase, quote } from '../common/messages.js';
import type { Field, Plan } from '../plan/plan.js';
import { queryValues } from '../session/query-values.js';
import type { Session } from '../session/session.js';

type Names = string | readonly string[] | undefined;

/** Which fields a response shows. Each option takes dotted paths, as a list or with commas between them. */
export interface ShapeOptions {
  /** Show only these fields, as in `'title,author.name'`. */
  readonly fields?: Names;
  /** Show all fields but these. */
  readonly omit?: Names;
  /** Show these relations as objects. Each needs the field option `expand`. */
  readonly expand?: Names;
}

/** What `?fields`, `?omit` and `?expand` ask of one object in a response. */
export class Shape {
  /** The only fields to show, if any were named. */
  only: Set<Field> | undefined;
  readonly omitted = new Set<Field>();
  readonly expanded = new Set<Field>();
  readonly inner = new Map<Field, Shape>();

  /** Whether it expands a relation, here or further in. */
  get expands(): boolean {
    return this.expanded.size > 0 || [...this.inner.values()].some(({ expands }) => expands);
  }

  /** The same fields, with no relation expanded. */
  withoutExpansions(): Shape {
    const shape = new Shape();
    shape.only = this.only;
    for (const field of this.omitted) shape.omitted.add(field);
    for (const [field, inner] of this.inner)
      if (!this.expanded.has(field)) shape.inner.set(field, inner.withoutExpansions());
    return shape;
  }

  shows(field: Field): boolean {
    return (this.only?.has(field) ?? true) && !this.omitted.has(field);
  }
}

const PARAMETERS = ['expand', 'fields', 'omit'] as const;
type Parameter = (typeof PARAMETERS)[number];

/** The shape that a request's query string asks for, if it asks for any. */
export function shapeFromQuery({
  ctx: { query },
  runtime: { parameterNames: names },
}: Session): ShapeOptions | undefined {
  if (!query.size) return undefined;
  const asked = (name: Parameter): readonly string[] => queryValues(query, names[name]).texts;
  if (!PARAMETERS.some((name) => asked(name).length)) return undefined;
  return { fields: asked('fields'), omit: asked('omit'), expand: asked('expand') };
}

/** The paths of one option, sorted and without repeats, so that equal shapes share a projection. */
export function splitPaths(names: Names): string[] {
  const paths = toList(names).flatMap((list) => list.split(',').map((path) => path.trim()));
  return [...new Set(paths)].filter(Boolean).sort();
}

/** Records one path in the shape, or says what is wrong with it. */
function addPath(
  root: Shape,
  plan: Plan,
  parameter: Parameter,
  path: string,
  isShown: (field: Field) => boolean,
  maxDepth: number,
): Phrase | undefined {
  const name = quote(path);
  const names = path.split('.');
  let [shape, current, depth] = [root, plan as Plan | undefined, 0];
  for (const [index, wire] of names.entries()) {
    // A field that the caller may not see is as unknown as one that does not exist.
    const field = current?.fields.find((candidate) => candidate.wire === wire && isShown(candidate));
    if (!field) return { key: 'unknown_field', params: { name } };
    const isLast = index === names.length - 1;
    if (parameter === 'fields') (shape.only ??= new Set()).add(field);
    if (parameter === 'omit' && isLast) shape.omitted.add(field);
    if (isLast && parameter !== 'expand') break;
    const { nested } = field;
    const expand = field.kind === 'relation' ? field.expand : undefined;
    // Asking for a field of an expandable relation is asking to expand it.
    if (expand && (parameter === 'expand' || (parameter === 'fields' && !nested))) shape.expanded.add(field);
    if (shape.expanded.has(field) && ++depth > maxDepth)
      return { key: 'max_depth.expand', params: { name, max: maxDepth } };
    current = (shape.expanded.has(field) ? expand : (nested ?? expand))?.();
    if (!current && parameter === 'expand') return { key: 'not_expandable', params: { name } };
    shape = cached(shape.inner, field, () => new Shape());
  }
  return undefined;
}

/** Resolves the paths against a plan. Throws a `ValidationError` for those that name no field that is shown. */
export function parseShape(
  plan: Plan,
  options: ShapeOptions,
  isShown: (field: Field) => boolean,
  session: Session,
): Shape {
  const { expandDepth, errors: maxErrors } = session.runtime.limits;
  const shape = new Shape();
  const errors: PlacedError[] = [];
  for (const parameter of PARAMETERS) {
    for (const path of splitPaths(options[parameter])) {
      const message = addPath(shape, plan, parameter, path, isShown, expandDepth);
      if (message && errors.length < maxErrors)
        errors.push({ path: [session.runtime.parameterNames[parameter]], detail: session.say(message) });
    }
  }
  if (errors.length) throw new ValidationError(errorTree(errors));
  return shape;
}
