import { inspect } from 'node:util';
import { startApp } from '../../support/app.js';
import { diceFor } from '../random/dice.js';
import { documentOf } from './document.js';
import { controllersFor, plainColumns } from './serve.js';
import { storeFor } from './store.js';
import { canonical, columnOf, isKept } from './wire.js';

const brief = (value, length = 500) => (JSON.stringify(value) ?? '').slice(0, length);

/** A row's URL. */
export const urlOf = (model, row, suffix = '') =>
  `/${model.name}${suffix}/${model.key.map((name) => encodeURIComponent(row[name])).join('/')}`;

/** The fields of `'all'` in which two rows differ. Links are compared in any order. */
export function differences(model, a, b) {
  const text = (name, row) =>
    canonical(model.links.some((link) => link.name === name) ? row[name]?.map(canonical).sort() : row[name]);
  return [...plainColumns(model), ...model.relations, ...model.links]
    .map(({ name }) => name)
    .filter((name) => text(name, a) !== text(name, b));
}

/** The fields of a body that an answer does not show as they were sent. */
export function lostFields(model, body, answer) {
  return differences(model, body, answer).filter((name) => {
    const column = columnOf(model, name);
    return name in body && !(column && isKept(column, body[name], answer[name]));
  });
}

/** Serves a described schema, and gives what the checks of one run share. They report to it through `hold`. */
export async function startRun(schema, generated, db, override) {
  const dice = diceFor(`requests ${schema.seed}`);
  const logged = [];
  const logger = {
    log() {},
    warn() {},
    error: (...args) =>
      logged.push(args.map((each) => (typeof each === 'string' ? each : inspect(each))).join(' ')),
  };
  const app = await startApp({
    db,
    controllers: controllersFor(schema, generated, dice, override),
    configure: (nest) => nest.useLogger(logger),
  });
  const document = documentOf(app.nest);
  const store = storeFor(schema, db.prisma);
  const failures = [];
  const counts = { models: schema.models.length, requests: 0 };
  const tables = new Map();

  /** Counts one use of a rule, and records a failure unless it held. */
  function hold(rule, held, answer, detail) {
    counts[rule] = (counts[rule] ?? 0) + 1;
    // An answer that is a 500 has been reported as that.
    if (!held && !answer.isReported)
      failures.push({
        rule,
        request: answer.request,
        answer: `${answer.status} ${brief(answer.body)}`,
        detail: brief(detail, 1500),
      });
    return held;
  }

  /** Sends a request, and holds the rules that are true of every answer. */
  async function send(method, url, body, headers) {
    counts.requests++;
    logged.length = 0;
    const answer = await app.send(method, url, body, headers);
    answer.request = `${method} ${url} ${brief(body)}`;
    if (method !== 'GET' && method !== 'OPTIONS') tables.clear();
    answer.isReported = !hold('nothing is a 500', answer.status < 500, answer, logged);
    if (method !== 'OPTIONS') {
      const misfit = document.misfitAnswer(method, url, answer);
      hold('an answer fits the document', !misfit, answer, misfit);
    }
    return answer;
  }

  /** A table's rows as they are stored now. */
  async function rows(model) {
    if (!tables.has(model)) tables.set(model, await store.rows(model));
    return tables.get(model);
  }

  return { schema, dice, document, store, failures, counts, hold, send, rows, close: app.close };
}
