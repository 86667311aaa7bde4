import { beforeEach, expect, test } from 'vitest';
import { ValidationError } from 'nest-serializers';
import { provider } from '../support/schema.js';
import { checkSchema } from './property/check.js';
import { typesOf } from './random/column-types.js';
import { describeSchema } from './random/describe.js';
import { loadDescribed, prismaText } from './random/prisma-text.js';

const note = {
  name: 'Note',
  columns: [
    { name: 'id', type: 'Int', default: 'autoincrement()' },
    { name: 'text', type: 'String' },
  ],
  key: ['id'],
  hasId: true,
  uniques: [],
  relations: [],
  links: [],
};
const schema = { seed: 0, provider, enums: [], models: [note] };
const { models, useDatabase } = await loadDescribed([schema]);
const db = useDatabase();
beforeEach(() => db.clear());

/** The rules that fail when a viewset has these methods. Each is given the method that it replaces. */
async function brokenRules(methods) {
  const { failures } = await checkSchema(schema, models, db, (ViewSet) => {
    class Faulty extends ViewSet {}
    for (const [name, method] of Object.entries(methods))
      Faulty.prototype[name] = function (...args) {
        return method(ViewSet.prototype[name].bind(this), ...args);
      };
    return Faulty;
  });
  return failures.map(({ rule }) => rule);
}

const throwing = (error) => () => Promise.reject(error);

test('no rule fails on a sound viewset', async () => {
  expect(await brokenRules({})).toEqual([]);
});

test.each([
  ['a minimal POST is a 201', { performCreate: throwing(new ValidationError('No.')) }],
  ['nothing is a 500', { performDestroy: throwing(new Error('Broken.')) }],
  ['a DELETE deletes, or is a 409', { performDestroy: async () => {} }],
  ['what is sent is kept', { performCreate: (save, data, ctx) => save({ text: `${data.text}!` }, ctx) }],
  ['PUT of a GET changes no column', { performUpdate: (save, _, ctx) => save({ text: 'changed' }, ctx) }],
  ['an answer fits the document', { list: async (list, ctx) => ({ ...(await list(ctx)), previous: 1 }) }],
  ['pages show each row once', { list: (list, ctx) => list(ctx).then((page) => ({ ...page, next: null })) }],
])("'%s' fails on a viewset that breaks it", async (rule, methods) => {
  expect(await brokenRules(methods)).toContain(rule);
});

test('a seed always gives the same schema, and seeds between them give every type and shape', () => {
  const texts = Array.from({ length: 200 }, (_, seed) => prismaText(describeSchema(seed, provider)));
  expect(prismaText(describeSchema(7, provider))).toBe(texts[7]);
  const natives = typesOf(provider).flatMap(({ native }) => (native ? `@db.${native}` : []));
  const shapes = [
    '@@id([',
    '@@unique([id])',
    'fields: [tenant_id, ',
    'SetNull',
    'Links',
    'dbgenerated',
    '@@map',
  ];
  const all = texts.join();
  expect([...natives, ...shapes].filter((part) => !all.includes(part))).toEqual([]);
  expect(all.includes('where: raw(')).toBe(provider !== 'mysql');
});
