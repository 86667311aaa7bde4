import { relationsTo } from '../random/prisma-text.js';
import { validBody } from './bodies.js';
import { holdSaved } from './creating.js';
import { differences, urlOf } from './run.js';
import { extremeValues } from './values.js';
import { canonical, columnOf, referenceTo } from './wire.js';

const missingFrom = (lines, others) => lines.filter((line) => !others.includes(line));

/** Sends a request, and gives its answer with the stored text of the rows that it changed in these tables. */
async function watch(run, models, ...request) {
  const texts = async () => (await Promise.all(models.map(run.store.texts))).flat();
  const before = await texts();
  const answer = await run.send(...request);
  const after = await texts();
  const changes = { old: missingFrom(before, after), new: missingFrom(after, before) };
  const isUnchanged = !changes.old.length && !changes.new.length;
  if (answer.status >= 400) run.hold('a refusal changes nothing', isUnchanged, answer, changes);
  return { answer, changes, isUnchanged };
}

/** Reads each row, and sends it back. */
export async function putBack(run, model) {
  for (const row of await run.rows(model)) {
    const url = urlOf(model, row);
    const read = await run.send('GET', url);
    if (!run.hold('every row has a URL', read.status === 200, read)) continue;
    const wrong = differences(model, row, read.body);
    run.hold(
      'an answer shows what is stored',
      !wrong.length,
      read,
      wrong.map((name) => [name, row[name]]),
    );
    const etag = read.headers.get('etag');
    const headers = etag?.startsWith('"') ? { 'if-match': etag } : {};
    const { answer, changes, isUnchanged } = await watch(run, [model], 'PUT', url, read.body, headers);
    if (run.hold('PUT of a GET is a 200', answer.status === 200, answer))
      run.hold('PUT of a GET changes no column', isUnchanged, answer, changes);
  }
}

/** Reads rows with those that refer to them nested inside, and sends them back. */
export async function putBackTrees(run, model) {
  const children = relationsTo(model, run.schema);
  if (!children.length) return;
  for (const row of run.dice.shuffled(await run.rows(model)).slice(0, 3)) {
    const url = urlOf(model, row, '-tree');
    const read = await run.send('GET', url);
    if (!run.hold('every row has a URL', read.status === 200, read)) continue;
    const key = canonical(referenceTo(model, row));
    for (const { holder, relation } of children) {
      const stored = (await run.rows(holder)).filter((child) => canonical(child[relation.name]) === key);
      const shown = [read.body[relation.back] ?? []].flat();
      run.hold(
        'nested rows are those that refer to the row',
        shown.length === stored.length,
        read,
        relation.back,
      );
    }
    // A child that was deleted and made again would show only in the rows that referred to it.
    const tables = run.schema.models;
    const { answer, changes, isUnchanged } = await watch(run, tables, 'PUT', url, read.body);
    if (run.hold('PUT of a nested GET is a 200', answer.status === 200, answer))
      run.hold('PUT of a nested GET changes no column', isUnchanged, answer, changes);
  }
}

/** A row that has a URL. An extreme value can leave a key blank or made of dots, which no path can hold. */
async function someRow(run, model) {
  const hasUrl = (row) => model.key.every((name) => !/^\.{0,2}$/.test(row[name]));
  return run.dice.pick((await run.rows(model)).filter(hasUrl));
}

async function patch(run, model, name, value) {
  const row = await someRow(run, model);
  if (!row) return undefined;
  const { answer } = await watch(run, [model], 'PATCH', urlOf(model, row), { [name]: value });
  run.hold('a PATCH is taken or refused', [200, 400, 409].includes(answer.status), answer);
  if (answer.status !== 200) return answer;
  await holdSaved(run, model, answer, { [name]: value });
  // A relation sets its own columns, which others may share. A row that refers to itself shows its new key there too.
  const columnsOf = (field) => model.relations.find((relation) => relation.name === field)?.from ?? [field];
  const mayChange = (other) =>
    other === name ||
    columnsOf(other).some((column) => columnsOf(name).includes(column) && columnsOf(name)[0] !== name) ||
    columnOf(model, other)?.updatedAt ||
    (value !== null &&
      [...model.relations, ...model.links].some((end) => end.name === other && end.target === model.name));
  const changed = differences(model, row, answer.body).filter((other) => !mayChange(other));
  run.hold(
    'a PATCH changes no other field',
    !changed.length,
    answer,
    changed.map((other) => [other, row[other]]),
  );
  return answer;
}

/** Sends each field on its own: null, and then extreme values or any related row. */
export async function patchFields(run, model) {
  const { properties } = run.document.requestOf(`/${model.name}`);
  for (const [name, schema] of Object.entries(properties)) {
    const answer = await patch(run, model, name, null);
    // A schema with no type takes any JSON, and so does not say whether the column takes null.
    if (answer && schema.type) {
      const isRefused = answer.codes?.[name]?.[0] === 'null';
      run.hold('null is taken where the document says so', isRefused === !schema.nullable, answer);
    }
    const end = [...model.relations, ...model.links].find((each) => each.name === name);
    const target = end && run.store.modelOf(end.target);
    const keys = target && (await run.rows(target)).map((row) => referenceTo(target, row));
    const values = keys?.map((key) => (end.from ? key : [key])) ?? extremeValues(schema);
    const fitting = values.filter((value) => !run.document.misfit(schema, value));
    for (const value of run.dice.shuffled(fitting).slice(0, 2)) await patch(run, model, name, value);
  }
}

/** Puts a new body in place of a row. Rows that refer to its old key may stand in the way. */
export async function replace(run, model) {
  const [row, made] = [await someRow(run, model), await validBody(run, model, true)];
  if (!row || !made) return;
  const { answer } = await watch(run, [model], 'PUT', urlOf(model, row), made.body);
  if (!relationsTo(model, run.schema).length) run.hold('a valid PUT is a 200', answer.status === 200, answer);
  const ownEnds = [...model.relations, ...model.links].filter(({ target }) => target === model.name);
  const sent = Object.entries(made.body).filter(([name]) => !ownEnds.some((end) => end.name === name));
  if (answer.status === 200) await holdSaved(run, model, answer, Object.fromEntries(sent));
}

/** Deletes two rows, unless others protect them. */
export async function destroy(run, model) {
  for (let count = 0; count < 2; count++) {
    const row = await someRow(run, model);
    if (!row) return;
    const url = urlOf(model, row);
    const { answer } = await watch(run, [model], 'DELETE', url);
    const isGone = !(await run.rows(model)).some((other) => urlOf(model, other) === url);
    const isProtected = answer.status === 409 && relationsTo(model, run.schema).length > 0;
    run.hold('a DELETE deletes, or is a 409', isProtected || (answer.status === 204 && isGone), answer);
  }
}
