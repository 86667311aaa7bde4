import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { OrderBy } from '../fields/options.js';
import { isConcealed, rowColumns } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Model, Relation } from '../schema/model.js';
import { isComputed } from './computed.js';
import { ANY_COMPUTED, columnLoad, type CountLoad, type Load, type RelationLoad } from './load.js';
import { resolveOrder, resolvePath } from './source.js';

interface RelationArgs {
  readonly select?: Row;
  readonly include?: Row;
  readonly omit?: Row;
  readonly where?: Row;
  readonly orderBy?: OrderBy;
  readonly skip?: number;
  readonly take?: number;
}

const chosen = (select: Readonly<Row>): [string, unknown][] =>
  Object.entries(select).filter(([, value]) => value);

function relationBranch(
  runtime: Runtime,
  relation: Relation,
  args: RelationArgs,
  place: string,
): RelationLoad {
  checkNames(place, 'argument in select', Object.keys(args), [
    'select',
    'include',
    'omit',
    'where',
    'orderBy',
    'skip',
    'take',
  ]);
  const { target } = relation;
  const { where, orderBy, skip, take } = args;
  // A method may well return the rows that it is given, so a write-only column has to be asked for by name.
  const open = target.columns.filter((column) => !isConcealed(runtime, column) && !args.omit?.[column.name]);
  const select = args.select ?? {
    ...Object.fromEntries(open.map(({ name }) => [name, true])),
    ...args.include,
  };
  const load = selectLoad(runtime, target, select, place);
  const window = skip === undefined && take === undefined ? undefined : { skip, take };
  return {
    slot: (where ?? orderBy ?? window) ? Symbol(relation.name) : relation.name,
    relation,
    load: args.select ? load : { ...load, computed: [ANY_COMPUTED] },
    where: where && (() => where),
    orderBy: orderBy === undefined ? undefined : resolveOrder(target, orderBy, place),
    window,
  };
}

function countBranches(model: Model, args: unknown, place: string): CountLoad[] {
  const lists = model.relations.filter(({ list }) => list);
  const select = isRecord(args) && isRecord(args.select) ? args.select : undefined;
  const names = lists.map(({ name }) => name);
  checkNames(place, 'list in _count', Object.keys(select ?? {}), names);
  return lists.flatMap((relation) => {
    const wanted = select ? select[relation.name] : true;
    const where = isRecord(wanted) && isRecord(wanted.where) ? wanted.where : undefined;
    return wanted ? [{ slot: Symbol(relation.name), relation, where: where && (() => where) }] : [];
  });
}

/** The load for a row as Prisma gives it when nothing is selected. */
export function wholeRowLoad(runtime: Runtime, model: Model): Load {
  return { ...columnLoad(model, rowColumns(runtime, model)), computed: [ANY_COMPUTED] };
}

/** The load for a Prisma `select`, or for every column where there is none. */
export function selectLoad(
  runtime: Runtime,
  model: Model,
  select: Readonly<Row> | undefined,
  place: string,
): Load {
  if (!select) return wholeRowLoad(runtime, model);
  if (!isRecord(select)) throw new DeclarationError(place, 'select takes an object, as in { title: true }.');
  const columns: string[] = [];
  const computed: string[] = [];
  const relations: RelationLoad[] = [];
  let counts: CountLoad[] = [];
  for (const [name, args] of chosen(select)) {
    if (name === '_count') {
      counts = countBranches(model, args, place);
      continue;
    }
    if (isComputed(runtime, model, name)) {
      computed.push(name);
      continue;
    }
    const { relation, via, keys } = resolvePath(model, name, place, 'select');
    if (via.length || keys.length) {
      throw new DeclarationError(
        place,
        `select nests as Prisma's does. Write '${name}' as { a: { select: { b: true } } }.`,
      );
    }
    if (relation) relations.push(relationBranch(runtime, relation, isRecord(args) ? args : {}, place));
    else columns.push(name);
  }
  return { model, columns, relations, counts, computed };
}
