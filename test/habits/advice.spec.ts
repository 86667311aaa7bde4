import { Controller } from '@nestjs/common';
import { MethodField, ModelSerializer, ModelViewSet } from 'nest-serializers';
import { describe, expect, test } from 'vitest';
import { startApp, startupError } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { startupReport } from '../support/report.js';

const db = useDatabase();
const bookDto = (fields, extra) => class BookDto extends ModelSerializer(models.Book, { fields, extra }) {};
class AuthorDto extends ModelSerializer(models.Author, { fields: ['id', 'name'] }) {}

function serving(dto, options) {
  @Controller('rows')
  class RowsController extends ModelViewSet(dto, options) {}
  return { db, controllers: [RowsController] };
}

/** Sends one request to a new app, and gives its status and the errors and warnings that the app has logged. */
async function logOf(parts, send) {
  const errors = [];
  const keep = (error) => errors.push(String(error));
  const logger = { log() {}, warn: keep, error: keep };
  const app = await startApp({ ...parts, configure: (nest) => nest.useLogger(logger) });
  const { status } = await send(app).finally(app.close);
  return { status, log: errors.join() };
}

test.each([
  ['a column that is not generated yet', ['weight'], {}, 'run `prisma generate`'],
  [
    'writeAs with allowCreate',
    ['title', 'author'],
    { author: { serializer: () => AuthorDto, writeAs: 'key', allowCreate: true } },
    'Remove writeAs to take objects',
  ],
  [
    'readOnly with default',
    ['title', 'author'],
    { author: { readOnly: true, default: () => 1 } },
    'Use setOnCreate',
  ],
])('%s is told its cure', async (_, fields, extra, cure) => {
  expect(await startupError(serving(bookDto(fields, extra)))).toContain(cure);
});

test('readOnly with default on an optional column is a warning', async () => {
  const { error, text } = await startupReport(
    serving(bookDto(['title', 'author', 'isbn'], { isbn: { readOnly: true, default: 'x' } })),
  );
  expect([error, text]).toEqual([undefined, expect.stringMatching(/BookDto\.isbn[^]*setOnCreate/)]);
});

describe('a method that reads a relation which it does not select', () => {
  class MethodsDto extends ModelSerializer(models.Book, { fields: [] }) {
    @MethodField() by(book) {
      return book.author.name;
    }
    @MethodField({ select: { author: true } }) async peers({ author }) {
      return author.books.length;
    }
  }

  test.each([
    ['by', 'select: { author: true }'],
    ['peers', 'select: { author: { select: { books: true } } }'],
  ])('%s logs the select to add', async (name, select) => {
    await db.prisma.book.create({ data: { title: name, author: { create: { name } } } });
    const parts = serving(MethodsDto, { actions: ['list'] });
    expect(await logOf(parts, (app) => app.get(`/rows?fields=${name}`))).toEqual({
      status: 500,
      log: expect.stringContaining(select),
    });
  });
});

// Only PostgreSQL and SQLite say which column lacked a value.
test.skipIf(provider === 'mysql')(
  'a required column that only the database has is named in the log',
  async () => {
    await db.clear();
    await db.prisma.$executeRawUnsafe(
      `ALTER TABLE "${models.Author.dbName}" ADD COLUMN shoe INTEGER NOT NULL`,
    );
    const { log } = await logOf(serving(AuthorDto), (app) => app.post('/rows', { name: 'Ann' }));
    expect(log).toMatch(/'shoe'.*prisma generate/);
  },
);
