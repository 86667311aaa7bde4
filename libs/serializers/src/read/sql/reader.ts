import { cached } from '../../common/cache.js';
import { toList } from '../../common/lists.js';
import type { Row } from '../../common/types.js';
import type { Client } from '../../database/client.js';
import { databaseErrorOf, rethrowAsApiError } from '../../database/errors.js';
import { type Destination, isTransaction } from '../../database/frame.js';
import { adapterOf, identityOf, isUnwrapped } from '../../database/internals.js';
import type { ReadArgs } from '../../database/sender.js';
import type { Load, RelationLoad } from '../../plan/load.js';
import { keyOrder } from '../../plan/source.js';
import type { Runtime } from '../../runtime/runtime.js';
import type { Model, Relation } from '../../schema/model.js';
import type { Session } from '../../session/session.js';
import type { Budget } from '../budget.js';
import { NESTED_ROWS, nestedReadsOf } from '../nested-select.js';
import { rowsPerStep } from '../slices.js';
import { Answer, type Found } from './answer.js';
import { type Bounds, boundsOf } from './bounds.js';
import { type Compiled, Compiler, type Selection } from './compiler.js';
import { Doubt, doubt, unlessInDoubt } from './doubt.js';
import { Draft } from './tables.js';

/** What a caller wants of a statement beside the rows. */
export interface Extras {
  /** The length of the whole list, if the page is full. */
  readonly counts?: boolean | undefined;
  /** The values that each row was sorted by. */
  readonly givesSortValues?: boolean | undefined;
  /** How many rows the read is expected to find. If there are more, it gives nothing. */
  readonly atMost?: number;
  /** A list that has been counted, and so may have more rows than a statement usually brings. */
  readonly longList?: RelationLoad;
}

/** The driver takes a few more, but a call takes only so many arguments. */
const MAX_PARAMETERS = 10_000;

/** Why no read of a model through this client can be a statement of ours, if that is so. */
export function whyNoSql(runtime: Runtime, model: Model, client: Client): string | undefined {
  if (model.provider !== 'postgresql') return 'the database is not PostgreSQL';
  if (!runtime.usesSql) return 'the module has sql: false';
  if (!model.knowsDbSchema) return 'the models do not say their schemas until prisma generate is run again';
  const adapter = adapterOf(client);
  if (adapter?.adapterName !== '@prisma/adapter-pg' || !('options' in adapter))
    return "the client's adapter is not @prisma/adapter-pg";
  if (adapter.options?.userDefinedTypeParser) return 'the adapter parses types in a way of its own';
  if (isTransaction(client)) return "the client is a transaction of the app's";
  return client.$on && isUnwrapped(client) ? undefined : 'the client is extended or wrapped';
}

/** The client as the app gave it, if this session may now read the model with a statement of ours. */
export function sqlClientOf({ runtime, database }: Session, model: Model): Client | undefined {
  if (model.provider !== 'postgresql') return undefined;
  const { frame, opener }: Destination = database.transactions.destination;
  return frame?.transaction === 'joined' || whyNoSql(runtime, model, opener.base) ? undefined : opener.base;
}

/** The statement for a load, or the `Doubt` that stands in its way. */
export function compile(
  runtime: Runtime,
  client: Client,
  load: Load,
  selection: Selection,
  bounds: Bounds,
): Compiled | Doubt {
  const draft = new Draft(client, adapterOf(client)?.options?.schema ?? 'public');
  return unlessInDoubt(() => {
    const compiled = new Compiler(runtime, draft, bounds).compile(load, selection);
    return compiled.values.length > MAX_PARAMETERS ? doubt('the conditions have too many values') : compiled;
  });
}

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && Number(value) >= 0;

/** The arguments of a `findMany` as a selection. There is none for a cursor, or for more rows than one step reads. */
function selectionOf(session: Session, load: Load, args: ReadArgs, extras: Extras): Selection | undefined {
  const { where, orderBy, skip = 0, take, select = {}, ...rest } = args;
  const step = rowsPerStep(load.columns.length);
  const isPlain = Object.values(rest).every((value) => value === undefined) && isCount(skip);
  if (!isPlain || (take !== undefined && !(isCount(take) && take <= step))) return undefined;
  // Prisma orders a part of a list by the key, unless it is given an order.
  const needsOrder = !toList(orderBy).length && (take !== undefined || skip > 0);
  if (needsOrder && !load.model.key.length) return undefined;
  const { counts = false, givesSortValues = false, atMost = step } = extras;
  const nests = Number(take) <= NESTED_ROWS && !givesSortValues && session.database.isUnextended;
  return {
    where,
    orderBy: needsOrder ? keyOrder(load.model) : orderBy,
    skip,
    take: take ?? Math.min(atMost, step) + 1,
    columns: Object.keys(select as Row).filter((name) => (select as Row)[name] === true),
    nested: nestedReadsOf(session.runtime, load, nests),
    counts,
    givesSortValues,
    isOne: atMost === 1,
  };
}

/**
 * The relations that each client's database has joined. It may refuse others, since its columns need not have the
 * types that the schema says. That is not risked in a transaction, which PostgreSQL ends at its first error.
 */
const provenByClient = new WeakMap<object, Set<Relation>>();

/** Gives nothing where Prisma should be asked instead, which may succeed or else fails in its usual way. */
function recover({ database, runtime }: Session, { model }: Load, error: unknown): undefined {
  const kind = databaseErrorOf(error)?.kind;
  if (database.transactions.inTransaction || kind === 'offline' || kind === 'expired')
    rethrowAsApiError(error);
  if (!kind)
    runtime.report.note(
      `${model.name}: the database refused a read as one statement, so Prisma's queries are tried instead. If those work, set sql: false to spare the attempt.`,
    );
  return undefined;
}

/**
 * Reads rows with all that a load needs in one statement, through a client that `sqlClientOf` gave. It gives nothing
 * where there is any doubt that they are those which Prisma would give for `args`.
 */
export async function readAtOnce(
  session: Session,
  client: Client,
  load: Load,
  args: ReadArgs,
  budget: Budget | undefined,
  extras: Extras = {},
): Promise<Found | undefined> {
  const selection = selectionOf(session, load, args, extras);
  if (!selection) return undefined;
  const bounds = await boundsOf(session, load, budget, extras.longList);
  const compiled = compile(session.runtime, client, load, selection, bounds);
  if (compiled instanceof Doubt) return undefined;
  const proven = cached(provenByClient, identityOf(client), () => new Set());
  const unproven = compiled.relations.filter((relation) => !proven.has(relation));
  if (unproven.length && session.database.transactions.inTransaction) return undefined;
  let answer: Row[] | undefined;
  try {
    answer = await session.database.query(load.model, compiled);
    for (const relation of unproven) proven.add(relation);
  } catch (error) {
    recover(session, load, error);
  }
  try {
    const found =
      answer && (await new Answer(compiled.blocksIn(answer), () => session.pause()).read(compiled.main));
    return args.take === undefined && found?.rows.length === selection.take ? undefined : found;
  } catch (error) {
    if (error instanceof Doubt) return undefined;
    throw error;
  }
}
