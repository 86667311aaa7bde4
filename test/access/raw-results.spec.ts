import { beforeAll, describe, expect, test } from 'vitest';
import { ClassSerializerInterceptor, Controller, Get, Res, UseInterceptors } from '@nestjs/common';
import { Exclude } from 'class-transformer';
import { Action, ModelSerializer, ModelViewSet } from 'nest-serializers';
import { from } from 'rxjs';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { loadSchema } from '../support/schema.js';
import { BookDto, controller, fillLibrary } from '../viewsets/library.js';

const keys = await loadSchema(`
  model ApiKey {
    id      Int    @id
    label   String
    note    String
    /// @serializer({ writeOnly: true })
    token   String
    /// @serializer({ writeOnly: true })
    keyHash String @map("key_hash")

    @@map("api_keys")
  }`);

const ANN = { id: 1, name: 'Ann', rank: 2, mentorId: null };
const withAuthor = (db, author = true) =>
  db.book.findUnique({ where: { id: 1 }, select: { title: true, author } });

const ann = (db) => db.author.findFirst();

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
  'rows in lists of lists, and by name': [
    async (db) => ({ pairs: [[await ann(db)]], byName: { ann: await ann(db) } }),
    { pairs: [[ANN]], byName: { ann: ANN } },
  ],
  'a page of them': [
    async (db) => ({ count: 1, results: [{ ...(await ann(db)), score: 1 }] }),
    { count: 1, results: [{ ...ANN, score: 1 }] },
  ],
  'the secret alone': [(db) => db.author.findMany({ take: 1, select: { password: true } }), [{}]],
  'an aggregate of the secret': [(db) => db.author.aggregate({ _max: { password: true } }), { _max: {} }],
  'a row that toJSON gives': [
    async (db) => {
      const row = await ann(db);
      return { by: { toJSON: () => row } };
    },
    { by: ANN },
  ],
  'an Observable of rows': [(db) => from(db.author.findMany({ take: 1 })), [ANN]],
  "an answer of the app's own": [
    () => ({ password: 'temporary', at: new Date(0) }),
    { password: 'temporary', at: '1970-01-01T00:00:00.000Z' },
  ],
};

/** Ways in which an override puts a raw row into our output. */
const AMENDMENTS = {
  copy: (output, author) => ({ ...output, author }),
  mutation: (output, author) => Object.assign(output, { author }),
};

class Ranked {
  @Exclude() rank;
}

@Controller('books')
class BooksController extends ModelViewSet(BookDto) {
  @Action({ detail: false })
  raw(ctx) {
    return CASES[ctx.query.get('case')][0](ctx.db);
  }

  @Action({ detail: false })
  @UseInterceptors(ClassSerializerInterceptor)
  async transformed(ctx) {
    const row = await ann(ctx.db);
    return { map: new Map([['ann', row]]), set: new Set([row]), entity: Object.assign(new Ranked(), row) };
  }

  @Get('own/handler')
  handler() {
    return db.prisma.author.findMany({ take: 1 });
  }

  @Get('own/answer')
  answer(@Res() response) {
    return response.send({ ok: true });
  }

  async retrieve(ctx) {
    return AMENDMENTS[ctx.query.get('how')](await super.retrieve(ctx), await ann(ctx.db));
  }

  async getList(ctx) {
    const page = await super.getList(ctx);
    page.results[0].author = await ann(ctx.db);
    return page;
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

test.each(Object.keys(AMENDMENTS))('so is a row that a %s of our output holds', async (how) => {
  expect((await app.get(`/books/1?how=${how}`)).body).toEqual({ id: 1, title: 'Pizza', author: ANN });
});

test("so is what a handler with Nest's route decorator returns", async () => {
  expect((await app.get('/books/own/handler')).body).toEqual([ANN]);
  expect((await app.get('/books/own/answer')).body).toEqual({ ok: true });
});

test('so is one that getList puts into a page', async () => {
  expect((await app.get('/books')).body.results[0].author).toEqual(ANN);
});

test('so are those that an interceptor takes out of a Map, a Set or an instance', async () => {
  expect((await app.get('/books/transformed')).body).toEqual({
    map: { ann: ANN },
    set: [ANN],
    entity: { ...ANN, rank: undefined },
  });
});

describe('a token and a hash', () => {
  const KEY = { id: 1, label: 'ci', token: 't', keyHash: 'h', note: '' };
  const ANSWERS = {
    handedOut: () => ({ id: 1, token: 't', expiresIn: 60 }),
    inList: () => [{ id: 1, token: 't', uses: 3 }],
    hash: () => ({ keyHash: 'h', ok: true }),
    sql: (db) => db.$queryRawUnsafe('SELECT label, note, key_hash FROM api_keys'),
  };

  class KeyDto extends ModelSerializer(keys.models.ApiKey, { fields: ['id', 'label'] }) {}

  class RevealingDto extends ModelSerializer(keys.models.ApiKey, {
    fields: ['id', 'token'],
    extra: { token: { writeOnly: false } },
  }) {}

  @Controller('keys')
  class KeysController extends ModelViewSet(KeyDto, { actions: ['list'] }) {
    @Action({ detail: false, method: 'post' })
    make(ctx) {
      return ANSWERS[ctx.query.get('case')](ctx.db);
    }

    @Action({ detail: false })
    read() {
      return ANSWERS.handedOut();
    }
  }

  @Controller('revealed')
  class RevealedController extends ModelViewSet(RevealingDto, { actions: ['list'], name: 'revealed' }) {
    async list(ctx) {
      return { ...(await super.list(ctx)), more: true };
    }
  }

  const db = keys.useDatabase();
  const app = useApp(() => ({ db, controllers: [KeysController, RevealedController] }));
  beforeAll(() => db.prisma.apiKey.create({ data: KEY }));

  test.each([
    ['handedOut', ANSWERS.handedOut()],
    ['inList', [{ id: 1, uses: 3 }]],
    ['hash', { ok: true }],
    ['sql', [{ label: 'ci', note: '' }]],
  ])('in the answer %s to a POST give %j', async (name, expected) => {
    expect((await app.post(`/keys/make?case=${name}`)).body).toEqual(expected);
  });

  test('are not handed out by a GET', async () => {
    expect((await app.get('/keys/read')).body).toEqual({ id: 1, expiresIn: 60 });
  });

  test('stay in amended output whose DTO shows them', async () => {
    expect((await app.get('/revealed')).body.results).toEqual([{ id: 1, token: 't' }]);
  });
});
