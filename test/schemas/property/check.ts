import { destroy, patchFields, putBack, putBackTrees, replace } from './changing.js';
import { create, createInBulk, createOdd } from './creating.js';
import { askOptions, filter, order } from './listing.js';
import { startRun } from './run.js';

async function fill(run, model) {
  for (const isFull of [false, true, true]) await create(run, model, isFull);
  await createInBulk(run, model);
}

/** By now every table has rows, so relations to later models can be given too. */
async function fillAgain(run, model) {
  await create(run, model, true);
}

async function addOddRows(run, model) {
  for (const index of [0, 1]) await createOdd(run, model, index);
}

// Lists come before the odd rows, since no filter can name a value that Prisma does not read whole.
const STEPS = [
  fill,
  fillAgain,
  filter,
  order,
  askOptions,
  addOddRows,
  fillAgain,
  putBack,
  putBackTrees,
  replace,
  patchFields,
  destroy,
];

/**
 * Serves a described schema from its empty tables, and uses every route as a client would. It gives the `failures`,
 * and `counts` of the times that each rule was tried. `override` is that of `controllersFor`.
 */
export async function checkSchema(schema, generated, db, override) {
  const run = await startRun(schema, generated, db, override);
  try {
    for (const step of STEPS) for (const model of schema.models) await step(run, model);
  } finally {
    await run.close();
  }
  return { failures: run.failures, counts: run.counts };
}
