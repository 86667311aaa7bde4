import { isFreeText } from '../random/column-types.js';
import { oddLiterals } from '../random/odd-values.js';
import { relationsTo } from '../random/prisma-text.js';
import { mayClash, validBody } from './bodies.js';
import { differences, lostFields } from './run.js';
import { plainColumns } from './serve.js';

/** Holds that a row which a write answered with has what was sent, and is in the table. */
export async function holdSaved(run, model, answer, body, shown = answer.body) {
  const lost = lostFields(model, body, shown);
  run.hold('what is sent is kept', !lost.length, answer, lost);
  const rows = await run.rows(model);
  const nearest = rows.map((row) => differences(model, row, shown)).sort((a, b) => a.length - b.length)[0];
  run.hold('an answer shows what is stored', nearest?.length === 0, answer, nearest);
}

async function post(run, model, made, rule) {
  const answer = await run.send('POST', `/${model.name}`, made.body);
  if (run.hold(rule, answer.status === 201, answer)) await holdSaved(run, model, answer, made.body);
  return answer;
}

/** Creates a row from the required fields or from all, follows its `Location`, and sends the same body again. */
export async function create(run, model, isFull) {
  const made = await validBody(run, model, isFull);
  if (!made) return;
  const answer = await post(run, model, made, `a ${isFull ? 'full' : 'minimal'} POST is a 201`);
  if (answer.status !== 201) return;
  const read = await run.send('GET', new URL(answer.headers.get('location') ?? '/', 'http://app').pathname);
  run.hold('Location leads to the row', read.text === answer.text, read, answer.body);
  if (!run.dice.chance(0.4)) return;
  if (!mayClash(model, made.values, await run.rows(model)))
    await post(run, model, made, 'a repeat that breaks no key is a 201');
  else {
    const again = await run.send('POST', `/${model.name}`, made.body);
    const isUnique =
      again.status === 400 &&
      Object.values(again.codes)
        .flat()
        .every((code) => code === 'unique');
    run.hold('a clash is a 400 with the code unique', isUnique || again.status === 201, again);
  }
}

/** Creates two rows in one request. */
export async function createInBulk(run, model) {
  const first = await validBody(run, model, true);
  const second = first && (await validBody(run, model, run.dice.chance(0.5), [first.values]));
  if (!second) return;
  const bodies = [first.body, second.body];
  const answer = await run.send('POST', `/${model.name}`, bodies);
  if (!run.hold('a bulk POST is a 201', answer.status === 201, answer)) return;
  for (const [index, body] of bodies.entries()) await holdSaved(run, model, answer, body, answer.body[index]);
}

/** Adds a row that holds the odd value of that index in each column which has one, as if another program wrote it. */
export async function createOdd(run, model, index) {
  const made = await validBody(run, model, true);
  if (!made) return;
  const referred = [...model.key, ...relationsTo(model, run.schema).flatMap(({ relation }) => relation.to)];
  const literals = plainColumns(model)
    // An odd value in a foreign key would refer to no row.
    .filter(({ name }) => !model.relations.some(({ from }) => from.includes(name)))
    // No URL has a blank key, and Prisma cannot find a row again by a value that it cannot read whole.
    .filter((column) => !referred.includes(column.name) || (isFreeText(column) && index === 0))
    // A column may round the two odd values to the same, so a unique one takes only the first.
    .filter(({ name }) => index === 0 || !model.uniques.some(({ columns }) => columns.includes(name)))
    .map((column) => [column, oddLiterals(column, run.schema.provider)[index]])
    .filter(([, literal]) => literal !== undefined);
  const add = () => run.send('POST', `/${model.name}`, made.body);
  run.counts['odd rows'] =
    (run.counts['odd rows'] ?? 0) + (await run.store.overwriteNew(model, add, literals));
}
