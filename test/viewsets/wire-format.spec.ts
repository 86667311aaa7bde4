import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { Action, cursor, ModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { saidAtStart } from '../support/declare.js';
import { described } from '../support/fits.js';
import { dto, outcome, useLibrary, viewset } from '../writes/support.js';

const db = useLibrary();
const Tag = dto(models.Tag, ['id', 'label']);
const Author = dto(models.Author, ['name', 'rank']);
const bodyKey = { one: 'tag', many: 'tags', count: 'total' };
const [RED, BLUE] = [
  { id: 1, label: 'red' },
  { id: 2, label: 'blue' },
];

@Controller('tags')
class Tags extends ModelViewSet(Tag, { bodyKey, bulk: true, export: ['csv'] }) {
  @Action({ detail: false })
  health() {
    return { ok: true };
  }
}

describe('bodyKey and put', () => {
  const app = useApp({
    db,
    options: { browsable: true },
    controllers: [
      Tags,
      viewset('whole', Tag, { bodyKey }),
      viewset('cursors', Tag, { bodyKey: 'data', pagination: cursor() }),
      viewset('authors', Author, { put: 'partial' }),
    ],
  });
  let send;
  beforeAll(() => void (send = described(app.nest, app)));

  test.each([
    ['GET', '/tags/1', undefined, { tag: RED }],
    ['GET', '/tags', undefined, { total: 2, next: null, previous: null, tags: [RED, BLUE] }],
    ['GET', '/whole', undefined, { tags: [RED, BLUE], total: 2 }],
    ['GET', '/cursors', undefined, { next: null, previous: null, data: [RED, BLUE] }],
    ['GET', '/tags/health', undefined, { ok: true }],
    ['POST', '/tags', { tag: { label: 'new' } }, { tag: { id: 3, label: 'new' } }],
    ['POST', '/tags', { tags: [{ label: 'new' }] }, { tags: [{ id: 3, label: 'new' }], total: 1 }],
    ['PATCH', '/tags', { tags: [{ id: 2 }] }, { tags: [BLUE], total: 1 }],
    ['PUT', '/cursors/1', { data: RED }, { data: RED }],
    ['DELETE', '/tags', { tags: [1] }, undefined],
    ['PUT', '/authors/1', { rank: 2 }, { name: 'Ann', rank: 2 }],
  ])('%s %s with %j answers as described', async (method, url, body, expected) => {
    const answer = await send(method, url, body);
    expect([answer.status < 300, answer.body]).toEqual([true, expected]);
  });

  test.each([
    [{ label: 'new' }, { tag: ['required'] }],
    [[{ label: 'new' }], { tags: ['required'] }],
    [{ tag: {} }, { label: ['required'] }],
    [{ tag: 'new' }, { non_field_errors: ['invalid'] }],
  ])('%j is refused, with no key around the errors', async (body, errors) => {
    expect(outcome(await send('POST', '/tags', body))).toEqual([400, errors]);
  });

  test.each(['label=new', 'tag[label]=new'])('the form %s is taken', async (form) => {
    expect((await app.post('/tags', new URLSearchParams(form))).body).toEqual({
      tag: { id: 3, label: 'new' },
    });
  });

  test('an export, a page and its own requests work as without it', async () => {
    expect((await app.get('/tags?format=csv')).text).toContain('1,red');
    expect((await app.get('/tags?format=api')).text).toContain('2 of 2 shown');
    expect((await app.put('/tags/1', RED, { 'x-browsable': '1' })).body).toEqual(RED);
  });

  test('OPTIONS requires nothing of a partial PUT', async () => {
    expect((await app.send('OPTIONS', '/authors/1')).body.actions.PUT.name.required).toBe(false);
  });
});

describe('invalidStatus, and an envelope for errors alone', () => {
  const envelope = { result: false, error: ({ errors }) => ({ errors }) };
  const app = useApp({
    db,
    controllers: [viewset('tags', Tag)],
    options: { invalidStatus: { default: 422, unique: 409 }, envelope },
  });

  test.each([
    ['POST', '/tags', {}, 422, { label: ['required'] }],
    ['POST', '/tags', { label: 'red' }, 409, { label: ['unique'] }],
    ['GET', '/tags?fields=wrong', undefined, 422, { fields: ['unknown_field'] }],
    ['GET', '/tags/9', undefined, 404, { detail: 'not_found' }],
  ])('%s %s with %j is a described %i', async (method, url, body, status, errors) => {
    expect(outcome(await described(app.nest, app)(method, url, body))).toEqual([status, { errors }]);
  });

  test('a result is not wrapped, and a body that cannot be read stays a 400', async () => {
    expect((await described(app.nest, app)('GET', '/tags/1')).body).toEqual(RED);
    expect((await app.post('/tags', '{', { 'content-type': 'application/json' })).status).toBe(400);
  });
});

test.each([
  [{ bodyKey: { one: 'tag', count: 'total' } }, {}, 'Give many a name'],
  [{ bodyKey: { single: 'tag' } }, {}, "unknown key in bodyKey: 'single'"],
  [{ put: 'patch' }, {}, "unknown value of put: 'patch'"],
  [{}, { invalidStatus: 200 }, 'a status from 400 to 499'],
  [{}, { challenge: 'a\nb' }, 'challenge takes'],
])('%j with %j is refused at start-up', async (own, options, message) => {
  expect(await saidAtStart({ db, controllers: [viewset('tags', Tag, own)], options })).toContain(message);
});
