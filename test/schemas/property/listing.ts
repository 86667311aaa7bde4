import { differences, urlOf } from './run.js';
import { listOptions } from './serve.js';
import { columnOf } from './wire.js';

const isEmpty = (value) => value === null || (Array.isArray(value) && !value.length);

/** Whether the rows shown are the stored ones, each once. */
function areSame(model, shown, stored) {
  const rest = [...shown];
  for (const row of stored) {
    const index = rest.findIndex((other) => !differences(model, row, other).length);
    if (index < 0) return false;
    rest.splice(index, 1);
  }
  return !rest.length;
}

async function list(run, model, query) {
  const answer = await run.send('GET', `/${model.name}?${new URLSearchParams(query)}`);
  return run.hold('a list is a 200', answer.status === 200, answer) ? answer : undefined;
}

async function holdFound(run, model, row, query) {
  const answer = await list(run, model, query);
  const isFound = answer?.body.results.some((shown) => !differences(model, row, shown).length);
  if (answer) run.hold('a row is found by its own value', isFound, answer, urlOf(model, row));
}

/** Filters by each field, with a value that a row has. Whether a field is null is known for every row. */
export async function filter(run, model) {
  const rows = await run.rows(model);
  const options = listOptions(model, run.schema);
  for (const [name, lookups] of Object.entries(options.filter)) {
    const isNull = run.dice.chance(0.5);
    const isJson = columnOf(model, name)?.type === 'Json';
    const answer = await list(run, model, { [`${name}__isnull`]: isNull });
    const holdsNull = (row) =>
      isJson && !columnOf(model, name).list ? row[name] === null : isEmpty(row[name]);
    const expected = rows.filter((row) => holdsNull(row) === isNull);
    if (answer)
      run.hold(
        'isnull gives the right rows',
        areSame(model, answer.body.results, expected),
        answer,
        expected.length,
      );

    for (const lookup of run.dice.shuffled(lookups.filter((each) => each !== 'isnull')).slice(0, 2)) {
      // A blank value is no filter, and commas part the values of `in`.
      const textOf = (row) => String([row[name]].flat()[0] ?? '');
      const row = run.dice.pick(
        rows.filter((each) => textOf(each) && !(lookup === 'in' && /[,"]/.test(textOf(each)))),
      );
      if (row)
        await holdFound(run, model, row, { [lookup === 'exact' ? name : `${name}__${lookup}`]: textOf(row) });
    }
  }
  const [row, name] = [run.dice.pick(rows), run.dice.pick(options.search)];
  if (row?.[name] && !row[name].includes('"')) await holdFound(run, model, row, { search: row[name] });
}

/** Walks through the pages of each ordering. */
export async function order(run, model) {
  const rows = await run.rows(model);
  for (const path of listOptions(model, run.schema).ordering) {
    const ordering = run.dice.pick(['', '-']) + path.replace('.', '__');
    const first = await list(run, model, { ordering, page_size: 3 });
    const shown = [];
    let page = first;
    while (page && shown.push(...page.body.results) <= rows.length && page.body.next)
      page = await list(run, model, new URL(page.body.next).searchParams);
    if (page)
      run.hold(
        'pages show each row once',
        areSame(model, shown, rows),
        first,
        `${shown.length} of ${rows.length}`,
      );
  }
}

/** Asks the list and a row to describe themselves. */
export async function askOptions(run, model) {
  const rows = (await run.rows(model)).slice(0, 1);
  for (const url of [`/${model.name}`, ...rows.map((row) => urlOf(model, row))]) {
    const answer = await run.send('OPTIONS', url);
    run.hold('OPTIONS describes a write', answer.status === 200 && !!answer.body.actions, answer);
  }
}
