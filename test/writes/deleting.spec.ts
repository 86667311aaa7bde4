import { beforeEach, describe, expect, test } from 'vitest';
import { ApiError, OnDelete } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { dtoWith, saidAtStart } from '../support/declare.js';
import { loadSchema, provider } from '../support/schema.js';
import { column, dto, nested, outcome, viewset } from './support.js';

const isPartial = provider !== 'mysql';
const { models, useDatabase } = await loadSchema(
  `
  model Thread {
    id     Int     @id @default(autoincrement())
    isGone Boolean @default(false)
    notes  Note[]
    marks  Mark[]
  }

  model Note {
    id        Int       @id @default(autoincrement())
    text      String
    deletedAt DateTime?
    threadId  Int
    thread    Thread    @relation(fields: [threadId], references: [id])

    @@unique([text]${isPartial ? ', where: { deletedAt: null }' : ''})
  }

  model Mark {
    id        Int       @id @default(autoincrement())
    name      String    @unique
    deletedAt DateTime?
    threads   Thread[]
  }`,
  { previewFeatures: isPartial ? ['partialIndexes'] : [] },
);

let heard;

class Note extends dto(models.Note, ['id', 'text', 'deletedAt', 'thread']) {
  @OnDelete()
  async hear(row, ctx, remove) {
    heard.push(row.text);
    if (row.text === 'pinned') throw new ApiError(423, 'It is pinned.', 'pinned');
    if (row.text !== 'spared') await remove();
  }
}
const PlainNote = dto(models.Note, ['id', 'text', 'deletedAt', 'thread']);
const threadOf = (Child) =>
  dtoWith(
    models.Thread,
    ['id', 'notes', 'marks'],
    { count: { source: 'notes', aggregate: 'count' } },
    {
      notes: nested(Child),
      marks: { slug: 'name', allowCreate: true, onOmit: 'delete' },
    },
  );
const controllers = () => [
  viewset('notes', Note, { bulk: true }),
  viewset('threads', threadOf(Note)),
  viewset('plain-notes', PlainNote, { bulk: true }),
  viewset('plain-threads', threadOf(PlainNote), { bulk: true, filter: { text: { source: 'notes.text' } } }),
];
const softDelete = { Thread: 'isGone', Note: 'deletedAt', Mark: { column: 'deletedAt', keepsUnique: true } };

const db = useDatabase();
const hard = useApp(() => ({ db, controllers: controllers() }));
const soft = useApp(() => ({ db, controllers: controllers(), options: { softDelete } }));

beforeEach(async () => {
  heard = [];
  await db.clear();
  await db.prisma.thread.create({ data: { marks: { create: { name: 'red' } } } });
  await db.prisma.note.createMany({
    data: ['a', 'b', 'spared', 'pinned'].map((text) => ({ text, threadId: 1 })),
  });
});

const live = async () =>
  (await db.prisma.note.findMany({ where: { deletedAt: null }, orderBy: { id: 'asc' } })).map(
    ({ text }) => text,
  );
const WAYS = [
  [
    'one by one',
    async (app, prefix, ids) => {
      let last;
      for (const id of ids) last = await app.delete(`/${prefix}notes/${id}`);
      return last;
    },
  ],
  ['in bulk', (app, prefix, ids) => app.delete(`/${prefix}notes`, ids)],
  [
    'by leaving them out',
    (app, prefix, ids) =>
      app.patch(`/${prefix}threads/1`, {
        notes: [1, 2, 3, 4].filter((id) => !ids.includes(id)).map((id) => ({ id })),
      }),
  ],
];

describe.each(WAYS)('deleting rows %s', (_, remove) => {
  test.each([
    ['deletes', hard, 2],
    ['marks', soft, 4],
  ])('calls @OnDelete, whose remove %s them', async (_, app, stored) => {
    expect((await remove(app, '', [1, 2, 3])).status).toBeLessThan(300);
    expect([heard, await live(), await db.prisma.note.count()]).toEqual([
      ['a', 'b', 'spared'],
      ['spared', 'pinned'],
      stored,
    ]);
  });

  test('is refused by a hook that throws', async () => {
    expect(outcome(await remove(hard, '', [4]))).toEqual([423, { detail: 'pinned' }]);
    expect(await live()).toHaveLength(4);
  });

  test('under softDelete hides them everywhere', async () => {
    await remove(soft, 'plain-', [1, 2]);
    expect([await live(), await db.prisma.note.count()]).toEqual([['spared', 'pinned'], 4]);
    expect((await soft.get('/plain-threads/1')).body).toMatchObject({
      count: 2,
      notes: [{ id: 3 }, { id: 4 }],
    });
    expect((await soft.get('/plain-threads?text=a')).body).toEqual([]);
    for (const method of ['GET', 'PATCH', 'DELETE'])
      expect((await soft.send(method, '/plain-notes/1', method === 'PATCH' ? {} : undefined)).status).toBe(
        404,
      );
    expect((await soft.patch('/plain-threads/1', { notes: [{ id: 1 }] })).status).toBe(400);
  });
});

describe('softDelete', () => {
  test('takes no input for the marker', async () => {
    const { body } = await soft.patch('/plain-notes/1', { deletedAt: '2024-01-01T00:00:00Z' });
    expect(body.deletedAt).toBeNull();
  });

  test('lets live children protect a row, and marks it alone', async () => {
    expect(outcome(await soft.delete('/plain-threads/1'))).toEqual([409, { detail: 'protected' }]);
    expect(outcome(await soft.delete('/plain-threads', [1]))).toEqual([
      409,
      { 0: { non_field_errors: ['protected'] } },
    ]);
    await soft.delete('/plain-notes', [1, 2, 3, 4]);
    expect((await soft.delete('/plain-threads/1')).status).toBe(204);
    expect([await column(db.prisma.thread, 'isGone'), await column(db.prisma.mark, 'deletedAt')]).toEqual([
      [true],
      [null],
    ]);
  });

  test("frees a deleted row's value only under a partial index, and revives no row", async () => {
    await soft.delete('/plain-notes/1');
    const create = async () => (await soft.post('/plain-notes', { text: 'a', thread: 1 })).status;
    expect([await create(), await create()]).toEqual([isPartial ? 201 : 400, 400]);
    expect((await soft.patch('/plain-threads/1', { marks: [] })).body.marks).toEqual([]);
    expect((await soft.patch('/plain-threads/1', { marks: ['red'] })).codes).toEqual({
      marks: ['does_not_exist'],
    });
    expect(await column(db.prisma.mark, 'deletedAt')).toEqual([expect.anything()]);
  });

  test.each([
    [{ Mark: 'deletedAt' }, 'Mark.name: is unique among deleted rows too'],
    [{ Mark: 'name' }, "'name' cannot mark a row"],
    [{ Mark: 'deleted' }, "Did you mean 'deletedAt'?"],
    [{ Marc: 'deletedAt' }, 'softDelete.Marc names no model'],
  ])('%j is reported at start-up', async (given, message) => {
    expect(await saidAtStart({ db, controllers: controllers(), options: { softDelete: given } })).toContain(
      message,
    );
  });
});
