import { Prisma } from '#generated/prisma/client.js';
import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, Get, Inject, Injectable } from '@nestjs/common';
import {
  Ctx,
  cursor,
  limitOffset,
  pageNumber,
  ReadOnlyModelViewSet,
  Serialize,
  Serializers,
  ValidationError,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { useDatabase } from '../support/database.js';
import { usesSql } from '../support/ways.js';
import { BookDto, controller, fillLibrary, idsOf } from './library.js';

@Injectable()
class Newest {
  constructor(@Inject('SIZE') size) {
    this.size = size;
  }

  async paginate(rows, ctx) {
    const before = ctx.query.get('before');
    // Without strictUndefinedChecks, Prisma.skip is itself undefined.
    const where = { id: { lt: before ? Number(before) : Prisma.skip } };
    const results = await rows.fetch({ take: this.size, reverse: true, where });
    return { total: await rows.count(), older: ctx.withQuery({ before: results.at(-1).id }), results };
  }
}

class Cheap {
  where({ query }) {
    if (!query.has('cheap')) return undefined;
    if (query.get('cheap') !== 'yes') throw new ValidationError({ cheap: 'Say yes.' }, 'not_yes');
    return { price: { lt: 11 } };
  }
}

const OWN = { pagination: Newest, filters: [Cheap], filter: ['author'] };
const FEED = { pagination: cursor({ size: 1 }), ordering: ['price'], search: ['title'] };

@Controller('by-hand')
class ByHandController {
  constructor(@Inject(Serializers) serializers) {
    this.books = serializers.of(BookDto);
  }

  @Get()
  @Serialize(BookDto)
  own(@Ctx() ctx) {
    return this.books.list(ctx, OWN);
  }

  @Get('feed')
  @Serialize(BookDto)
  feed(@Ctx() ctx) {
    return this.books.list(ctx, FEED, { publisherId: 1 });
  }
}

const books = (path, options) => controller(path, ReadOnlyModelViewSet(BookDto, options));
const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { pagination: pageNumber({ size: 1 }), limits: { pageSize: 2 } },
  providers: [{ provide: 'SIZE', useValue: 2 }],
  controllers: [
    books('default'),
    books('all', { pagination: false }),
    books('pages', { pagination: pageNumber({ size: 2, maxSize: 3 }), filter: ['title'] }),
    books('slices', { pagination: limitOffset({ size: 2, maxSize: 3 }) }),
    books('own', OWN),
    ByHandController,
  ],
}));
beforeAll(() => fillLibrary(db));

test.each([
  ['/default', 4, [1], null, '/default?page=2'],
  ['/default?page_size=99', 4, [1, 2], null, '/default?page=2&page_size=99'],
  ['/pages', 4, [1, 2], null, '/pages?page=2'],

  ['/pages?page=2&x=a+%26', 4, [3, 4], '/pages?x=a+%26', null],
  ['/pages?page=last&page_size=1', 4, [4], '/pages?page=3&page_size=1', null],
  ['/pages?page_size=99', 4, [1, 2, 3], null, '/pages?page=2&page_size=99'],
  ['/pages?page_size=0', 4, [1, 2], null, '/pages?page=2&page_size=0'],
  ['/pages?page_size=x', 4, [1, 2], null, '/pages?page=2&page_size=x'],
  ['/pages?title=none', 0, [], null, null],
  ['/pages?title=none&page=last', 0, [], null, null],
  ['/slices', 4, [1, 2], null, '/slices?limit=2&offset=2'],
  ['/slices?offset=1', 4, [2, 3], '/slices?limit=2', '/slices?limit=2&offset=3'],
  ['/slices?limit=1&offset=3', 4, [4], '/slices?limit=1&offset=2', null],
  ['/slices?limit=99&offset=-1', 4, [1, 2, 3], null, '/slices?limit=3&offset=3'],
  ['/slices?offset=9', 4, [], '/slices?limit=2&offset=7', null],
  ['/slices?offset=99999999999', 4, [], '/slices?limit=2&offset=99999999997', null],
])('%s', async (path, count, ids, previous, next) => {
  const { body } = await app.get(path);
  expect({ ...body, results: body.results?.map(({ id }) => id) }).toEqual({
    count,
    next: next && app.url + next,
    previous: previous && app.url + previous,
    results: ids,
  });
});

test.each(['', '0', '-1', '3', 'x', '1.5', '9'.repeat(400)])('page %.9s is a 404', async (page) => {
  expect(idsOf(await app.get(`/pages?page=${page}`))).toEqual([404, { detail: 'not_found' }]);
});

test('without a paginator the list is bare', async () => {
  expect((await app.get('/all?page=9')).body).toHaveLength(4);
});

test.each([
  ['/pages', usesSql ? 1 : 2],
  ['/pages?title=Soup', 1],
  ['/pages?page_size=3&page=2', 1],
])('%s takes %i queries, as a short page tells the count', async (path, count) => {
  expect(await db.queriesOf(() => app.get(path))).toHaveLength(count);
});

test.each([{ size: 0 }, { maxSize: 1.5 }, { sise: 5 }])('a paginator refuses %j', (options) => {
  expect(() => pageNumber(options)).toThrow(/^pageNumber\(\)/);
});

describe.each(['/own', '/by-hand'])("the app's own paginator and filter at %s", (path) => {
  test('give the page, serialized and shaped', async () => {
    expect((await app.get(`${path}?cheap=yes&fields=title`)).body).toEqual({
      total: 3,
      older: `${app.url}${path}?before=2&cheap=yes&fields=title`,
      results: [{ title: 'Soup' }, { title: 'Pasta at home' }],
    });
  });

  test('work beside the built-in filters', async () => {
    expect(idsOf(await app.get(`${path}?author=1&before=2`))).toEqual([1]);
  });

  test('can refuse a parameter', async () => {
    expect(idsOf(await app.get(`${path}?cheap=no`))).toEqual([400, { cheap: ['not_yes'] }]);
  });
});

test('a hand-written controller pages by cursor, within its own condition', async () => {
  const first = await app.get('/by-hand/feed?ordering=price');
  const second = await app.get(first.body.next);
  expect([first.body.results, idsOf(second), second.body.next]).toEqual([
    [{ id: 4, title: 'Soup', author: 3 }],
    [1],
    null,
  ]);
});
