import { beforeEach, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import {
  ApiError,
  ModelSerializer,
  OnCreate,
  OnUpdate,
  SerializerField,
  ValidateField,
  ValidateObject,
  ValidationError,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { BookDto, column, dto, nested, outcome, useLibrary, viewset } from './support.js';

const db = useLibrary();
let calls;
beforeEach(() => {
  calls = [];
});

class TooLoud extends ValidationError {}

function refuse(title) {
  if (title === 'loud') throw new TooLoud({ title: 'No.' }, 'loud');
  if (title === 'invalid') throw new ValidationError({ title: 'No.' }, 'refused');
  if (title === 'forbidden') throw new ApiError(403, 'No.', 'forbidden');
  if (title === 'crash') throw new Error('A secret');
}

class Chapter extends ModelSerializer(models.Chapter, { fields: ['id', 'position', 'title'] }) {
  @ValidateField('title')
  lowerCase(title) {
    return title.toLowerCase();
  }

  @ValidateObject({ many: true })
  limit(chapters) {
    if (chapters.length > 3) throw new ValidationError('Too many.', 'too_many');
  }

  @OnCreate()
  @OnUpdate()
  async record(data, ctx, save) {
    const row = await save(data);
    calls.push([ctx.instance?.title, row.title, row.bookId]);
    refuse(row.title);
  }
}

class Shouting extends dto(models.Tag, ['id', 'label']) {
  @OnCreate()
  shout(data, _, save) {
    return save({ label: data.label.toUpperCase() });
  }
}

class Exclaiming extends Shouting {
  @OnCreate()
  exclaim(data, _, save) {
    return save({ label: `${data.label}, oh` });
  }
}

class Upserting extends ModelSerializer(models.Shelf, { fields: ['id', 'name'] }) {
  @OnCreate()
  async findOrCreate({ name }, { db: tx }) {
    return (await tx.shelf.findFirst({ where: { name } })) ?? tx.shelf.create({ data: { name } });
  }
}

class Ignoring extends dto(models.Tag, ['id', 'label']) {
  @OnUpdate()
  ignore(_, ctx) {
    return ctx.instance;
  }
}

class Signup {
  @SerializerField({ type: 'string' }) name;

  @OnCreate()
  async register({ name }, { db: tx }) {
    const author = await tx.author.create({ data: { name } });
    refuse(name);
    return author;
  }
}

@Controller('performing')
class Performing extends viewset('performing', BookDto, { bulk: true }) {
  async performCreate(data, ctx) {
    return this.audit(await super.performCreate({ ...data, status: 'ARCHIVED' }, ctx), ctx);
  }

  async performUpdate(data, ctx) {
    return this.audit(await super.performUpdate(data, ctx), ctx);
  }

  async performDestroy(row, ctx) {
    await super.performDestroy(row, ctx);
    await this.audit(row, ctx);
  }

  async audit(row, ctx) {
    await ctx.db.shelf.create({ data: { name: row.title } });
    refuse(row.title);
    return row;
  }
}

const app = useApp({
  db,
  controllers: [
    viewset('books', dto(models.Book, ['id', 'title', 'author', 'chapters'], { chapters: nested(Chapter) })),
    viewset('exclaiming', Exclaiming, { bulk: true }),
    viewset('upserting', Upserting, { bulk: true }),
    viewset('ignoring', Ignoring, { bulk: true }),
    Performing,
  ],
});

const chapters = (...titles) => titles.map((title, position) => ({ title, position }));
const counts = async () => [
  await db.prisma.book.count(),
  await db.prisma.chapter.count(),
  await db.prisma.shelf.count(),
];

describe("a child's own hooks", () => {
  test('run on create and on update', async () => {
    await app.post('/books', { title: 'Dune', author: 1, chapters: chapters('ONE') });
    await app.patch('/books/1', {
      chapters: [
        { id: 1, title: 'First' },
        { position: 1, title: 'Two' },
      ],
    });
    expect(calls).toEqual([
      [undefined, 'one', 1],
      ['one', 'first', 1],
      [undefined, 'two', 1],
    ]);
  });

  test('see the whole list', async () => {
    const { codes } = await app.post('/books', { title: 'Dune', author: 1, chapters: chapters(...'abcd') });
    expect(codes).toEqual({ chapters: { non_field_errors: ['too_many'] } });
  });

  test('see the final values of rows that trade', async () => {
    await app.post('/books', { title: 'Dune', author: 1, chapters: chapters('a', 'b') });
    await app.patch('/books/1', {
      chapters: [
        { id: 1, position: 1 },
        { id: 2, position: 0 },
      ],
    });
    expect(await column(db.prisma.chapter, 'position')).toEqual([1, 0]);
  });

  test.each([
    ['invalid', 400, { chapters: { 1: { title: ['refused'] } } }],
    ['loud', 400, { chapters: { 1: { title: ['loud'] } } }],
    ['forbidden', 403, { detail: 'forbidden' }],
    ['crash', 500, { statusCode: 500, message: 'Internal server error' }],
  ])('undo the whole write when they throw: %s', async (title, status, codes) => {
    expect(
      outcome(await app.post('/books', { title: 'Dune', author: 1, chapters: chapters('a', title) })),
    ).toEqual([status, codes]);
    expect(await counts()).toEqual([0, 0, 0]);
  });
});

describe('@OnCreate and @OnUpdate', () => {
  test("a subclass's hook wraps its parent's", async () => {
    expect((await app.post('/exclaiming', { label: 'green' })).body).toEqual({ id: 3, label: 'GREEN, OH' });
  });

  test('a collision that a hook causes is reported at the field', async () => {
    const response = await app.post('/exclaiming', [{ label: 'a' }, { label: 'A' }]);
    expect(outcome(response)).toEqual([400, { 1: { label: ['unique'] } }]);
  });

  test('may replace the save, and see earlier writes through ctx.db', async () => {
    const { body } = await app.post('/upserting', [{ name: 'a' }, { name: 'a' }]);
    expect(body).toEqual([
      { id: 1, name: 'a' },
      { id: 1, name: 'a' },
    ]);
  });

  test('a hook that saves nothing leaves no stand-in value behind', async () => {
    await app.patch('/ignoring', [
      { id: 1, label: 'blue' },
      { id: 2, label: 'red' },
    ]);
    expect(await column(db.prisma.tag, 'label')).toEqual(['red', 'blue']);
  });

  test('give a plain serializer a save, in a transaction', async () => {
    await expect(app.of(Signup).save([{ name: 'Cy' }, { name: 'crash' }])).rejects.toThrow('A secret');
    expect(await app.of(Signup).save({ name: 'Di' })).toMatchObject({ name: 'Di' });
    expect(await column(db.prisma.author, 'name')).toEqual(['Ann', 'Bo', 'Di']);
  });
});

describe('perform methods', () => {
  const book = (title) => ({ title, author: 1, chapters: chapters('a') });

  test('may add columns, and write other rows', async () => {
    await app.post('/performing', [book('A'), book('B')]);
    expect(await column(db.prisma.book, 'status')).toEqual(['ARCHIVED', 'ARCHIVED']);
    expect(await counts()).toEqual([2, 2, 2]);
  });

  test('performCreate undoes the whole list when it throws', async () => {
    expect(outcome(await app.post('/performing', [book('A'), book('invalid')]))).toEqual([
      400,
      { 1: { title: ['refused'] } },
    ]);
    expect(await counts()).toEqual([0, 0, 0]);
  });

  test('performUpdate undoes the write when it throws', async () => {
    const { body } = await app.post('/performing', book('A'));
    expect((await app.patch('/performing/1', { title: 'crash', chapters: [] })).status).toBe(500);
    expect((await app.get('/performing/1')).body).toEqual(body);
  });

  test('performDestroy undoes the whole list when it throws', async () => {
    await app.of(BookDto).save([book('A'), book('invalid')]);
    expect(outcome(await app.delete('/performing', [1, 2]))).toEqual([400, { 1: { title: ['refused'] } }]);
    expect(await counts()).toEqual([2, 2, 0]);
  });
});
