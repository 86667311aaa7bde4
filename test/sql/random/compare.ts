import { cursor, pageNumber } from 'nest-serializers';
import { diceFor } from '../../schemas/random/dice.js';
import { startApp } from '../../support/app.js';
import { isOurs } from '../../support/ways.js';
import { queriesFor, sortable } from './conditions.js';
import { fill } from './data.js';
import { exactly, shapesFor } from './shapes.js';

const MAX_PAGES = 4;

/** A read of some rows by Prisma's arguments, and their output. */
function findMany({ dice, queries }, model) {
  const args = {
    ...(dice.chance(0.8) && { where: queries.where(model) }),
    orderBy: queries.orderBy(model),
    ...(dice.chance(0.6) && { take: dice.pick([0, 1, 3, 10, 30]) }),
    ...(dice.chance(0.2) && { skip: dice.between(0, 3) }),
  };
  return [
    args,
    async (serializer) => {
      const rows = await serializer.findMany(args);
      return [exactly(rows), JSON.stringify(await serializer.serialize(rows))];
    },
  ];
}

/** The output of rows that the app has, as after a write. */
function completion({ dice, samples }, model) {
  const rows = dice.shuffled(samples[model.name]).slice(0, dice.pick([1, 1, 5]));
  return [rows, async (serializer) => JSON.stringify(await serializer.serialize(rows))];
}

/** Some pages of a list in turn, with their counts or cursors. */
function pages({ dice, queries }, model) {
  const relation = dice.chance(0.4) && dice.pick(model.relations.filter(({ list }) => !list));
  const path = [relation?.name, dice.pick(sortable(relation?.target ?? model)).name]
    .filter(Boolean)
    .join('.');
  const paginator = dice.pick([cursor, pageNumber]);
  const options = {
    defaultOrdering: dice.pick(['', '-']) + path,
    pagination: paginator({ size: dice.pick([2, 5, 30]) }),
  };
  const where = dice.chance(0.5) ? queries.where(model, 2) : {};
  return [
    [paginator.name, options.defaultOrdering, where],
    async (serializer) => {
      const seen = [];
      for (let url = 'http://app/rows'; url && seen.length < MAX_PAGES;) {
        const query = new URL(url, 'http://app').searchParams;
        const { results, ...page } = await serializer.list({ query }, options, where);
        seen.push(JSON.stringify({ ...page, results: await serializer.serialize(results) }));
        url = page.next;
      }
      return seen;
    },
  ];
}

const outcomeOf = (work) =>
  work.then(
    (value) => ({ value }),
    (error) => ({ error: error.message, status: error.status }),
  );

/** Where several of a read's queries fail, chance decides which error is thrown, so only its status is compared. */
const agree = (ours, prismas) =>
  prismas.error
    ? !!ours.error && ours.status === prismas.status
    : !ours.error && exactly(ours.value) === exactly(prismas.value);

/**
 * Fills the tables of some models, and makes `cases` random reads both ways. It gives the `differences`, and counts the
 * reads that were `answered`, those that gave `rows`, those read `bySql` at least in part, and those that took `oneStatement` for each page.
 */
export async function compareWays(seed, models, db, cases) {
  const dice = diceFor(`ways ${seed}`);
  await fill(db.url, dice, models, db.prisma._runtimeDataModel.models);
  const samples = {};
  // Prisma cannot read some of the rare values.
  for (const { name, delegate } of models)
    samples[name] = await db.prisma[delegate].findMany().catch(() => []);
  const queries = queriesFor(dice, samples);
  const shapes = shapesFor(dice, queries);
  const conditions = {};
  const scoped = models.filter(() => dice.chance(0.35));
  const scopes = Object.fromEntries(scoped.map(({ name }) => [name, () => conditions[name]]));
  const apps = [];
  for (const sql of [true, false])
    apps.push(await startApp({ db, options: { sql, scopes, baseUrl: 'http://app' } }));
  const result = { differences: [], cases, answered: 0, rows: 0, bySql: 0, oneStatement: 0 };
  for (let index = 0; index < cases; index++) {
    const model = dice.pick(models);
    for (const each of scoped) conditions[each.name] = dice.chance(0.4) ? {} : queries.where(each, 1);
    const Dto = shapes.dtoOf(model);
    const [input, read] = dice.pick([findMany, findMany, completion, pages])(
      { dice, queries, samples },
      model,
    );
    const outcomes = [];
    const sent = [];
    for (const app of apps)
      sent.push(await db.queriesOf(async () => outcomes.push(await outcomeOf(read(app.of(Dto))))));
    const [ours, prismas] = outcomes;
    if (!agree(ours, prismas))
      result.differences.push({
        index,
        model: model.name,
        input: exactly(input),
        scopes: exactly(conditions),
        ours,
        prismas,
        sent,
      });
    if (prismas.error) continue;
    result.answered++;
    if (String(prismas.value).includes('{"')) result.rows++;
    if (sent[0].some(isOurs)) result.bySql++;
    if (sent[0].length && sent[0].every(isOurs)) result.oneStatement++;
  }
  for (const app of apps) await app.close();
  return result;
}
