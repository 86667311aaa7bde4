import { beforeAll, describe, expect, test } from 'vitest';
import { cursor, ModelSerializer, pageNumber, ReadOnlyModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { BookDto, controller, fillLibrary, idsOf } from './library.js';

class CategoryDto extends ModelSerializer(models.Category, { fields: ['id', 'name'] }) {}

const LOOKUPS = ['exact', 'iexact', 'contains', 'icontains', 'startswith', 'endswith'];
const literal = {
  search: ['name', 'children.name'],
  ordering: ['name'],
  filter: { name: LOOKUPS, 'parent.name': ['contains'] },
};

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [
    controller(
      'books',
      ReadOnlyModelViewSet(BookDto, {
        search: ['title', '^author.name', '=tags.label', 'price'],
        ordering: ['title', 'price', 'isbn', 'author', 'author.name', 'publisher.country.name'],
      }),
    ),
    controller(
      'dearest',
      ReadOnlyModelViewSet(BookDto, { defaultOrdering: ['-price', '-id'], ordering: ['title'] }),
    ),
    controller('names', ReadOnlyModelViewSet(CategoryDto, { ...literal, pagination: pageNumber() })),
    controller('feed', ReadOnlyModelViewSet(CategoryDto, { ...literal, pagination: cursor({ size: 1 }) })),
  ],
}));
beforeAll(() => fillLibrary(db));

describe('search', () => {
  test.each([
    ['pizza', [1, 3]],
    ['PIZZA', [1, 3]],
    ['pizza ann', [1]],
    ['pizza,bob', [3]],
    ['an', [1, 2]],
    ['nn', []],
    ['BLUE', [1, 4]],
    ['blu', []],
    ['red blue', [1]],
    ['20', [3]],
    ['so%00up', [4]],
    ["';--", []],
    [' , ', [1, 2, 3, 4]],
    ['a b c d e f g h i j k', [400, { search: ['too_many_terms'] }]],
  ])('?search=%s', async (text, ids) => {
    expect(idsOf(await app.get(`/books?search=${text}`))).toEqual(ids);
  });

  test('a viewset without search ignores the parameter', async () => {
    expect(idsOf(await app.get('/dearest?search=soup'))).toEqual([3, 1, 4, 2]);
  });
});

describe('ordering', () => {
  test.each([
    ['/books', [1, 2, 3, 4]],
    ['/books?ordering=title', [3, 2, 1, 4]],
    ['/books?ordering=-price', [3, 1, 2, 4]],
    ['/books?ordering=price,-title', [4, 2, 1, 3]],
    ['/books?ordering=price,-price', [2, 4, 1, 3]],
    ['/books?ordering=isbn', [2, 4, 1, 3]],
    ['/books?ordering=-isbn', [3, 1, 2, 4]],
    ['/books?ordering=-author', [4, 3, 1, 2]],
    ['/books?ordering=-author__name,title', [4, 3, 2, 1]],
    ['/books?ordering=-author.name', [4, 3, 1, 2]],
    ['/books?ordering=publisher__country__name', provider === 'postgresql' ? [1, 4, 2, 3] : [2, 3, 1, 4]],
    ['/books?ordering=status,author__password,,-', [1, 2, 3, 4]],
    ['/dearest', [3, 1, 4, 2]],
    ['/dearest?ordering=price', [3, 1, 4, 2]],
    ['/dearest?ordering=title', [3, 2, 1, 4]],
  ])('%s', async (path, ids) => {
    expect(idsOf(await app.get(path))).toEqual(ids);
  });
});

describe('the wildcards of LIKE are plain text', () => {
  const NAMES = ['50%', '50x', '500', 'a_b', 'aXb', 'A_B', 'c\\d', 'cd', 'c\\', '%_\\', 'leaf'];
  beforeAll(() =>
    db.prisma.category.createMany({
      data: NAMES.map((name, index) => ({ id: index + 1, name, parentId: name === 'leaf' ? 1 : null })),
    }),
  );

  test.each([
    ['name', '50%', ['50%']],
    ['name__contains', '%', ['50%', '%_\\']],
    ['name__contains', '\\', ['c\\d', 'c\\', '%_\\']],
    ['name__icontains', 'A_b', ['a_b', 'A_B']],
    ['name__iexact', 'a_B', ['a_b', 'A_B']],
    ['name__iexact', '5%', []],
    ['name__iexact', 'C\\', ['c\\']],
    ['name__startswith', '%_', ['%_\\']],
    ['name__startswith', 'c\\', ['c\\d', 'c\\']],
    ['name__endswith', '0%', ['50%']],
    ['name__endswith', '\\', ['c\\', '%_\\']],
    ['parent__name__contains', '%', ['leaf']],
    ['parent__name__contains', '_', []],
    ['search', '_', ['a_b', 'A_B', '%_\\']],
    ['search', '% _', ['%_\\']],
    ['search', '% leaf', ['50%']],
  ])('?%s=%s, in pages, counts and cursors', async (name, text, names) => {
    const query = `${name}=${encodeURIComponent(text)}`;
    const last = await app.get(`/names?${query}&page_size=1&page=last`);
    const walked = [];
    for (let link = `/feed?${query}`; link;) {
      const { body } = await app.get(link);
      walked.push(...body.results.map((row) => row.name));
      link = body.next;
    }
    expect([walked, last.body.count, last.body.results[0]?.name]).toEqual([
      names,
      names.length,
      names.at(-1),
    ]);
  });

  test('a match is found behind thousands of near misses', async () => {
    const names = [...Array.from({ length: 5200 }, (_, index) => `qx${index}`), 'q_1', 'q_2'];
    await db.prisma.category.createMany({ data: names.map((name, index) => ({ id: 100 + index, name })) });
    const { body } = await app.get('/names?search=q_&page_size=1&page=2');
    expect([body.count, body.results]).toEqual([2, [{ id: 5301, name: 'q_2' }]]);
  });
});
