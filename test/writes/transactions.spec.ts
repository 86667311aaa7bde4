import { describe, expect, test } from 'vitest';
import {
  ModelSerializer,
  OnCreate,
  SerializerField,
  Serializers,
  uniqueTogether,
  ValidationError,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { models } from '../support/database.js';
import { BookDto, column, dto, useLibrary } from './support.js';

const db = useLibrary();
const app = useApp({ db });
const Tag = dto(models.Tag, ['id', 'label']);
const Title = dto(models.Book, ['id', 'title']);
const labels = () => column(db.prisma.tag, 'label');
const errorsOf = (saving) =>
  saving.then(
    () => 'saved',
    (error) => (error instanceof ValidationError ? codes(error.errors) : error),
  );
const book = (title, ...marks) => ({
  title,
  author: 1,
  chapters: [{ position: 1, title: 'x', footnotes: marks.map((mark) => ({ mark })) }],
});

describe('save', () => {
  test('creates, and then updates an instance of which only the key is given', async () => {
    const books = app.of(BookDto);
    const row = await books.save((await books.validate(book('Dune', '*'))).data);
    expect(row).toMatchObject({ id: 1, title: 'Dune', authorId: 1 });
    const instance = { id: 1 };
    const { data } = await books.validate({ tags: [2] }, { instance, partial: true });
    expect(await books.serialize(await books.save(data, { instance }))).toMatchObject({
      title: 'Dune',
      tags: [2],
      chapters: [{ id: 1 }],
    });
  });

  test('takes a list of which some items have an instance', async () => {
    const rows = await app
      .of(Tag)
      .save([{ label: 'red' }, { label: 'pink' }], { instance: [undefined, { id: 1 }] });
    expect(rows).toEqual([
      { id: 3, label: 'red' },
      { id: 1, label: 'pink' },
    ]);
  });

  test.each([{ authorId: 2 }, { author: 2 }, { author: { id: 2 } }])(
    'takes the extra %j over the data',
    async (extra) => {
      expect((await app.of(Title).save({ title: 'A' }, { extra })).authorId).toBe(2);
      expect((await app.of(BookDto).save({ title: 'B', author: 1 }, { extra })).authorId).toBe(2);
    },
  );

  test('says which required column it was not given', async () => {
    await expect(app.of(Title).save({ title: 'A' })).rejects.toThrow(
      "cannot create a Book without 'authorId'",
    );
  });

  test('undoes the parent when a grandchild is refused', async () => {
    expect(await errorsOf(app.of(BookDto).save(book('Dune', '*', '*')))).toEqual({
      chapters: { 0: { footnotes: { 1: { mark: ['unique'] } } } },
    });
    expect(await db.prisma.book.count()).toBe(0);
  });
});

describe('a unique key with members that were not sent', () => {
  const TAKEN = { non_field_errors: ['unique'] };
  const addBooks = () => app.of(BookDto).save([book('A'), book('B')]);

  test('from the stored row', async () => {
    await addBooks();
    const check = (title) => app.of(Title).validate({ title }, { instance: { id: 2 } });
    expect([codes((await check('A')).errors), (await check('B')).valid]).toEqual([TAKEN, true]);
  });

  test('from extra, in validate and in save', async () => {
    await addBooks();
    const extra = { authorId: 1 };
    expect(codes((await app.of(Title).validate({ title: 'A' }, { extra })).errors)).toEqual(TAKEN);
    expect(await errorsOf(app.of(Title).save({ title: 'A' }, { extra }))).toEqual(TAKEN);
  });

  test('from a hidden field', async () => {
    class Mine extends Title {
      @SerializerField({ type: 'hidden', default: (ctx) => ctx.user.id }) author;
    }
    await addBooks();
    const check = (id) => app.of(Mine).validate({ title: 'A' }, { context: { user: { id } } });
    expect([codes((await check(1)).errors), (await check(2)).valid]).toEqual([TAKEN, true]);
  });

  test('from extra, for a rule that the database does not have', async () => {
    class Priced extends ModelSerializer(models.Book, {
      fields: ['title', 'price'],
      validators: [uniqueTogether(['price', 'author'])],
    }) {}
    const save = (title, authorId) =>
      errorsOf(app.of(Priced).save({ title, price: 5 }, { extra: { authorId } }));
    expect([await save('A', 1), await save('B', 1), await save('B', 2)]).toEqual(['saved', TAKEN, 'saved']);
  });
});

describe.each([
  [
    "the caller's transaction",
    (work) => db.prisma.$transaction((tx) => work(tx, { db: tx }), { timeout: 30_000 }),
  ],
  ['Serializers.transaction', (work) => app.nest.get(Serializers).transaction((tx) => work(tx, {}))],
])('in %s', (_, transaction) => {
  async function saveBoth(tx, options) {
    const tag = await app.of(Tag).save({ label: 'new' }, options);
    const { data } = await app.of(BookDto).validate({ ...book('Dune', '*', '+'), tags: [tag.id] }, options);
    await tx.shelf.create({ data: { name: 'S' } });
    return app.of(BookDto).serialize(await app.of(BookDto).save(data, options), options);
  }
  const counts = async () => [
    await db.prisma.tag.count(),
    await db.prisma.footnote.count(),
    await db.prisma.shelf.count(),
  ];

  test('several models are saved together', async () => {
    expect((await transaction(saveBoth)).tags).toEqual([3]);
    expect(await counts()).toEqual([3, 2, 1]);
  });

  test('a later failure undoes them all', async () => {
    const failing = transaction(async (tx, options) => {
      await saveBoth(tx, options);
      throw new Error('Later');
    });
    await expect(failing).rejects.toThrow('Later');
    expect(await counts()).toEqual([2, 0, 0]);
  });

  test('a save that fails and is caught leaves nothing, and the rest is committed', async () => {
    await transaction(async (_tx, options) => {
      for (const item of [book('A', '*'), book('B', '*'), book('C', '+')])
        await errorsOf(app.of(BookDto).save(item, options));
    });
    expect(await column(db.prisma.book, 'title')).toEqual(['A', 'C']);
  });

  test('saves may run side by side', async () => {
    const lists = [
      ['a', 'b'],
      ['c', 'red'],
      ['d', 'e'],
    ].map((list) => list.map((label) => ({ label })));
    const results = await transaction((_tx, options) =>
      Promise.all(lists.map((list) => errorsOf(app.of(Tag).save(list, options)))),
    );
    expect(results).toEqual(['saved', { 1: { label: ['unique'] } }, 'saved']);
    expect(await labels()).toEqual(['red', 'blue', 'a', 'b', 'd', 'e']);
  });

  test('a hook may save through another serializer, on that transaction or on ctx.db', async () => {
    await transaction((tx, options) => {
      class Tagging extends dto(models.Shelf, ['name']) {
        @OnCreate()
        async tag(data, ctx, save) {
          for (const [label, client] of Object.entries({ outer: tx, inner: ctx.db, none: undefined }))
            await app.of(Tag).save({ label }, { db: client });
          return save(data);
        }
      }
      return app.of(Tagging).save({ name: 'S' }, options);
    });
    expect(await labels()).toEqual(['red', 'blue', 'outer', 'inner', 'none']);
  });
});

test('a client that is no transaction gets one opened on it', async () => {
  await errorsOf(app.of(BookDto).save(book('Dune', '*', '*'), { db: db.prisma }));
  expect(await db.prisma.book.count()).toBe(0);
});
