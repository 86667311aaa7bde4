import { hasFreshDefault, isTime } from '../random/column-types.js';
import { ordinaryValues } from './values.js';
import { columnOf, referenceTo } from './wire.js';

/** So much of a value as no database can round or fold away. */
function essence(column, value) {
  if (column.type === 'Decimal') return Math.trunc(value);
  if (column.type === 'DateTime') return value.slice(0, isTime(column) ? 5 : 10);
  return column.type === 'Bytes' ? value.slice(0, 2) : String(value).trim().toLowerCase();
}

/** Whether a new row with these columns might break a unique key, which the document says nothing of. */
export function mayClash(model, values, rows) {
  const mayEqual = (name, row) => {
    const column = columnOf(model, name);
    if (values[name] === undefined) return !!column.default && !hasFreshDefault(column);
    const pair = [values[name], row[name] ?? null];
    return !pair.includes(null) && essence(column, pair[0]) === essence(column, pair[1]);
  };
  const isIndexed = (where, row) => !where || (row[where.column] ?? null) === where.value;
  return [{ columns: model.key }, ...model.uniques].some(
    ({ columns, where }) =>
      isIndexed(where, values) &&
      rows.some((row) => isIndexed(where, row) && columns.every((name) => mayEqual(name, row))),
  );
}

/** One try at a body. `values` are the columns that it gives, by which relations that share one are made to agree. */
function attempt({ dice, document, store }, model, tables, isFull) {
  const { properties, required = [] } = document.requestOf(`/${model.name}`);
  const [body, values] = [{}, {}];
  const names = Object.keys(properties).filter((name) => isFull || required.includes(name));
  for (const name of names.sort((a, b) => required.includes(b) - required.includes(a))) {
    const schema = properties[name];
    const relation = model.relations.find((each) => each.name === name);
    const link = model.links.find((each) => each.name === name);
    if (link) {
      const rows = dice.shuffled(tables.get(link.target)).slice(0, dice.between(0, 3));
      body[name] = rows.map((row) => referenceTo(store.modelOf(link.target), row));
    } else if (relation) {
      const pairs = relation.from.map((from, index) => [from, relation.to[index]]);
      const agrees = (row) =>
        pairs.every(([from, to]) => row[to] !== null && (values[from] ?? row[to]) === row[to]);
      const row = dice.pick(tables.get(relation.target).filter(agrees));
      if (row && !(schema.nullable && dice.chance(0.15))) {
        body[name] = referenceTo(store.modelOf(relation.target), row);
        for (const [from, to] of pairs) values[from] = row[to];
      } else if (schema.nullable) body[name] = null;
      else if (required.includes(name)) return undefined;
    } else {
      const candidates =
        schema.nullable && dice.chance(0.15) ? [null] : ordinaryValues(schema, dice.between(1, 9));
      const value = candidates.find((each) => !document.misfit(schema, each));
      if (value === undefined) throw new Error(`No value is known that fits ${JSON.stringify(schema)}.`);
      if (name in values) body[name] = values[name];
      else body[name] = values[name] = value;
    }
  }
  // A relation cannot be null once other fields have filled all its columns.
  const isFilled = ({ from }) => from.every((name) => (values[name] ?? null) !== null);
  return model.relations.some((each) => body[each.name] === null && isFilled(each))
    ? undefined
    : { body, values };
}

/**
 * A body for a new row, with every field of the document's request or only the required ones. The model's description
 * is asked only what no document says: which rows a relation can take, and what is unique. There is none if the related
 * rows or the unique values have run out. `pending` are the columns of rows that are about to be stored.
 */
export async function validBody(run, model, isFull, pending = []) {
  const tables = new Map();
  for (const name of new Set([
    model.name,
    ...[...model.relations, ...model.links].map(({ target }) => target),
  ]))
    tables.set(name, await run.rows(run.store.modelOf(name)));
  const rows = [...tables.get(model.name), ...pending];
  for (let tries = 0; tries < 20; tries++) {
    const made = attempt(run, model, tables, isFull);
    if (made && !mayClash(model, made.values, rows)) return made;
  }
  return undefined;
}
