import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { BuiltInError } from '../common/errors.js';
import { groupBy } from '../common/lists.js';
import { quote } from '../common/messages.js';
import { own, pick } from '../common/properties.js';
import { isList, must } from '../common/type-checks.js';
import type { FieldData } from '../common/types.js';
import { allOf, type Condition, nothing } from '../database/conditions.js';
import { type Codec, Failure } from '../fields/codec.js';
import { resolvePath } from '../plan/source.js';
import { across } from '../query/across.js';
import { keyCodec } from '../runtime/column-codecs.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Column, Model, Relation } from '../schema/model.js';
import { foreignKey, isSet } from '../schema/relations.js';
import type { Session } from '../session/session.js';

/** A parameter in a controller's path that names a row's parent, as `:post` does in `posts/:post/comments`. */
export interface Parent {
  readonly param: string;
  readonly path: string;
  readonly via: readonly Relation[];
  readonly column: Column;
  readonly codec: Codec;
}

/** A parameter that is named like a to-one relation, or like its foreign key, needs no option. */
function impliedPath(
  model: Model,
  param: string,
  urlColumnsOf: (model: Model) => readonly string[],
): string | undefined {
  for (const { name, fields, to, target } of model.relations) {
    const [column, more] = name === param ? urlColumnsOf(target) : [to[fields?.indexOf(param) ?? -1]];
    if (fields && column !== undefined && !more) return `${name}.${column}`;
  }
  return undefined;
}

/** Refuses a parameter such as `:postSlug`. It looks meant for a parent, and ignoring it would serve every parent's rows. */
function refuseLookalike(model: Model, param: string, place: string): void {
  const meant = model.relations.find(({ name, target }) =>
    [name, target.name].some((word) => param.toLowerCase().startsWith(word.toLowerCase())),
  );
  if (!meant) return;
  const fix = `parents: { ${param}: '${meant.name}.${meant.target.key[0] ?? ''}' }, or parents: false`;
  throw new DeclarationError(place, `:${param} in its path does not bound its rows. Say ${fix}.`);
}

interface Nesting {
  /** The parameters in the controller's path. */
  readonly params: readonly string[];
  readonly declared: Readonly<Record<string, string | false>> | false | undefined;
  /** Whether the viewset overrides `scope`, and so may see to a parameter itself. */
  readonly hasScope: boolean;
  readonly urlColumnsOf: (model: Model) => readonly string[];
}

/** The parents among the parameters of a controller's path, from the option `parents` or else from their names. */
export function planParents(
  runtime: Runtime,
  model: Model,
  { params, declared, hasScope, urlColumnsOf }: Nesting,
  place: string,
): Parent[] {
  if (declared === false) return [];
  checkNames(
    place,
    "parameter in parents (it has to be in the controller's path):",
    // One that is left to the app may be in the module's path or the global prefix too.
    Object.keys(declared ?? {}).filter((param) => own(declared, param) !== false),
    params,
  );
  return params.flatMap((param) => {
    const path = own(declared, param) ?? impliedPath(model, param, urlColumnsOf);
    if (path === false) return [];
    if (path === undefined) {
      if (!hasScope) refuseLookalike(model, param, place);
      return [];
    }
    const { via, column, keys } = resolvePath(model, path, place, 'parent');
    if (!column || keys.length)
      throw new DeclarationError(place, `parent '${path}' must end at a column, as 'post.slug' does.`);
    return [{ param, path, via, column, codec: keyCodec(runtime, column) }];
  });
}

/** The columns that the parents fix in every row. */
export function parentColumns(parents: readonly Parent[]): string[] {
  return parents.flatMap(({ via: [first], column }) => (first ? (first.fields ?? []) : [column.name]));
}

/** What the parents in one request's URL come to. */
export interface Ancestry {
  /** The condition that a row belongs to them. */
  readonly where: Condition | undefined;
  /** The values that put a new row under them. */
  readonly extra: FieldData | undefined;
}

/** The values that keep an updated row under its parents. Those of a many-to-many would replace the row's whole list. */
export function keptParents({ extra }: Ancestry): FieldData | undefined {
  return extra && Object.fromEntries(Object.entries(extra).filter(([, value]) => !isList(value)));
}

/** The 404 for a parent in the path. An envelope is told its model. */
const notFound = (relation: Relation | undefined): BuiltInError =>
  new BuiltInError(404, 'not_found', relation && { model: relation.target.name });

/** Finds the parents that the URL names. One that is missing or out of scope is a 404, and a name that fits several is a 409. */
export async function resolveParents(session: Session, parents: readonly Parent[]): Promise<Ancestry> {
  const conditions: Condition[] = [];
  const extra: FieldData = {};
  for (const [relation, group] of groupBy(parents, ({ via }) => via[0])) {
    const parts: Condition[] = [];
    for (const { param, via, column, codec } of group) {
      const value = codec.parse(session.ctx.params[param], session.ctx, false);
      if (value instanceof Failure) throw notFound(relation);
      const steps = via.slice(1).map((step) => ({ relation: step, where: undefined }));
      parts.push(await across(session, steps, { [column.name]: value }));
    }
    if (!relation) {
      Object.assign(extra, ...parts);
      conditions.push(...parts);
      continue;
    }
    const [row, another] = await session.database.findMany(relation.target, {
      where: allOf(...parts, await session.scopeWhere(relation.target)),
      take: 2,
    });
    if (!row) throw notFound(relation);
    if (another) {
      const named = pick(
        session.ctx.params,
        group.map(({ param }) => param),
      );
      throw new BuiltInError(409, 'ambiguous', { model: relation.target.name, input: quote(named) });
    }
    extra[relation.name] = relation.list ? [row] : row;
    if (!relation.fields)
      conditions.push(await across(session, [{ relation, where: undefined }], must(allOf(...parts))));
    else {
      // A null in the parent's key would match the rows that have no parent at all.
      const key = foreignKey(relation, row);
      conditions.push(isSet(relation, key) ? key : nothing(relation.model));
    }
  }
  return { where: allOf(...conditions), extra };
}
