import { beforeAll, expect, test } from '@jest/globals';
import { Controller } from '@nestjs/common';
import { Action, ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { BookDto, controller, fillLibrary } from '../viewsets/library.js';

const ANN = { id: 1, name: 'Ann', rank: 2, mentorId: null };
const withAuthor = (db, author = true) =>
  db.book.findUnique({ where: { id: 1 }, select: { title: true, author } });

/** What an action returns, and what the client is to get. `Author.password` is write-only in the schema. */
const CASES = {
  "another model's rows": [(db) => db.author.findMany({ take: 1 }), [ANN]],
  'a row with its owner and more': [
    async (db) => ({ ...(await withAuthor(db)), extra: 3 }),
    { title: 'Pizza', author: ANN, extra: 3 },
  ],
  'only the secret of a relation': [
    (db) => withAuthor(db, { select: { password: true } }),
    { title: 'Pizza', author: {} },
  ],
  'rows deep in an answer': [
    async (db) => ({ top: [{ who: await db.author.findFirst() }] }),
    { top: [{ who: ANN }] },
  ],
  'a part of a row': [
    (db) => db.author.findFirst({ select: { name: true, password: true } }),
    { name: 'Ann' },
  ],
  'a part of a row and more': [
    async (db) => ({ ...(await db.author.findFirst({ select: { id: true, password: true } })), score: 1 }),
    { id: 1, score: 1 },
  ],
  'an instance of a class': [
    async (db) => Object.assign(new (class Entity {})(), await db.author.findFirst()),
    ANN,
  ],
  'a column that only a DTO marks': [
    (db) => db.profile.create({ data: { authorId: 1, website: 'x' } }),
    { id: 1, bio: '', authorId: 1 },
  ],
  "an answer of the app's own": [
    () => ({ password: 'temporary', at: new Date(0) }),
    { password: 'temporary', at: '1970-01-01T00:00:00.000Z' },
  ],
};

@Controller('books')
class BooksController extends ModelViewSet(BookDto) {
  @Action({ detail: false })
  raw(ctx) {
    return CASES[ctx.query.get('case')][0](ctx.db);
  }

  async retrieve(ctx) {
    return { ...(await super.retrieve(ctx)), by: await ctx.db.author.findFirst() };
  }
}

class ProfileDto extends ModelSerializer(models.Profile, {
  fields: 'all',
  extra: { website: { writeOnly: true } },
}) {}

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [BooksController, controller('profiles', ModelViewSet(ProfileDto))],
}));
beforeAll(() => fillLibrary(db));

test.each(Object.entries(CASES))('%s is sent without write-only columns', async (name, [, expected]) => {
  expect((await app.get(`/books/raw?case=${encodeURIComponent(name)}`)).body).toEqual(expected);
});

test('so is a row that an override adds to our output', async () => {
  expect((await app.get('/books/1')).body).toEqual({ id: 1, title: 'Pizza', author: 1, by: ANN });
});
