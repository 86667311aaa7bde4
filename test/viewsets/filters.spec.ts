import { beforeAll, describe, expect, test } from 'vitest';
import { ModelSerializer, pageNumber, ReadOnlyModelViewSet, SerializerField } from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { AuthorDto, BookDto, controller, fillLibrary, idsOf } from './library.js';

const TEXT = ['exact', 'iexact', 'contains', 'icontains', 'startswith', 'endswith', 'in'];
const ORDERED = ['exact', 'in', 'gt', 'gte', 'lt', 'lte', 'range', 'isnull'];
const RELATED = ['exact', 'in', 'isnull'];

class NamedBookDto extends ModelSerializer(models.Book, { fields: ['id'] }) {
  @SerializerField({ source: 'author.name' }) writer;
}

const books = controller(
  'books',
  ReadOnlyModelViewSet(NamedBookDto, {
    pagination: pageNumber({ size: 10 }),
    filter: {
      id: ORDERED,
      title: [...TEXT, 'gt'],
      isbn: ['isnull'],
      price: ORDERED,
      status: RELATED,
      writer: ['exact'],
      author: RELATED,
      publisher: RELATED,
      tags: RELATED,
      chapters: RELATED,
      'author.name': TEXT,
      'author.rank': ORDERED,
      'author.profile': ['isnull'],
      'author.mentor.name': ['exact', 'isnull'],
      'publisher.country': RELATED,
      'publisher.country.name': ['icontains'],
      'tags.label': TEXT,
      'chapters.title': ['icontains'],
      'chapters.position': ORDERED,
    },
  }),
);

const db = useDatabase();
beforeAll(() => fillLibrary(db));

describe('filters', () => {
  const app = useApp(() => ({ db, controllers: [books] }));

  test.each([
    ['title=Pizza', [1]],
    ['title__iexact=pIZZA', [1]],
    ['title__iexact=pizz', []],
    ['title__contains=izz', [1, 3]],
    ['title__contains=PIZZA', provider === 'postgresql' ? [] : [1, 3]],
    ['title__icontains=PIZZA', [1, 3]],
    ['title__startswith=P', [1, 2]],
    ['title__endswith=home', [2]],
    ['title__in=Soup,Pizza,Nothing', [1, 4]],
    ['title__gt=Pizza', [4]],
    ['isbn__isnull=true', [2, 4]],
    ['isbn__isnull=false', [1, 3]],
    ['id__isnull=true', []],
    ['id__isnull=false', [1, 2, 3, 4]],
    ['price=10.50', [1]],
    ['price__in=5,20', [2, 3, 4]],
    ['price__gt=10.5', [3]],
    ['price__gte=10.5', [1, 3]],
    ['price__lt=10.5', [2, 4]],
    ['price__lte=10.5', [1, 2, 4]],
    ['price__lt=10.501', [1, 2, 4]],
    ['price__range=5.01,20', [1, 3]],
    ['status=PUBLISHED', [1, 4]],
    ['status__in=DRAFT,ARCHIVED', [2, 3]],
    ['writer=Bob', [3]],
    ['author=1', [1, 2]],
    ['author__in=2,3', [3, 4]],
    ['author__isnull=true', []],
    ['author__isnull=false', [1, 2, 3, 4]],
    ['author__name__iexact=ANN', [1, 2]],
    ['author__name__endswith=y', [4]],
    ['author__rank__gte=2', [1, 2]],
    ['author__rank__range=0,1', [3, 4]],
    ['author__profile__isnull=true', [1, 2, 3, 4]],
    ['author__mentor__name=Ann', [3]],
    ['author__mentor__name__isnull=true', [1, 2]],
    ['publisher__isnull=true', [3]],
    ['publisher__country=PT', [1, 4]],
    ['publisher__country__isnull=true', [2, 3]],
    ['publisher__country__isnull=false', [1, 4]],
    ['publisher__country__name__icontains=port', [1, 4]],
    ['tags=1', [1, 2]],
    ['tags=1&tags=2', [1, 2, 4]],
    ['tags__in=2,3', [1, 4]],
    ['tags__isnull=true', [3]],
    ['tags__label__contains=e', [1, 2, 4]],
    ['chapters=3', [2]],
    ['chapters__isnull=false', [1, 2]],
    ['chapters__title__icontains=DOUGH', [1]],
    ['chapters__position__gte=1', [1, 2]],
    ['author=1&price__lt=6&tags=1', [2]],
    ['title=Soup&title=Pizza', [1]],
    ['title=&author=&price__range=', [1, 2, 3, 4]],
    ['isbn=a1&title__lt=A&nonsense=1&title[not]=Pizza&__proto__=1', [1, 2, 3, 4]],
  ])('?%s gives and counts each match once', async (query, ids) => {
    const { body } = await app.get(`/books?${query}`);
    const paged = await app.get(`/books?${query}&page_size=1`);
    expect([idsOf({ status: 200, body }), paged.body.count]).toEqual([ids, ids.length]);
  });

  test.each([
    ['id=x', { id: ['invalid'] }],
    ['id=1.5', { id: ['invalid'] }],
    ['id=100000000000000000000', { id: ['max_value'] }],
    ['id__in=1,x', { id__in: ['invalid'] }],
    ['id__range=1', { id__range: ['invalid_values'] }],
    ['id__range=1,2,3', { id__range: ['invalid_values'] }],
    ['isbn__isnull=maybe', { isbn__isnull: ['invalid'] }],
    ['price__gt=NaN', { price__gt: ['invalid'] }],
    ['status=in_print', { status: ['invalid_choice'] }],
    ['title=a%00', { title: ['null_characters_not_allowed'] }],
    ['author=9', { author: ['invalid_choice'] }],
    ['author=2147483648', { author: ['invalid_choice'] }],
    ['tags=x', { tags: ['invalid_pk_value'] }],
    ['id=x&price=y', { id: ['invalid'], price: ['invalid'] }],
    ['title=%FF', { detail: 'parse_error' }],
  ])('?%s is refused', async (query, codes) => {
    expect(idsOf(await app.get(`/books?${query}`))).toEqual([400, codes]);
  });

  test('values are limited in number and in length', async () => {
    const values = (count) => Array.from({ length: count }, (_, index) => index + 1).join();
    expect(idsOf(await app.get(`/books?id__in=${values(100)}`))).toEqual([1, 2, 3, 4]);
    expect((await app.get(`/books?id__in=${values(101)}`)).codes).toEqual({ id__in: ['too_many_values'] });
    expect((await app.get(`/books?title=${'x'.repeat(1001)}`)).codes).toEqual({ title: ['max_length'] });
  });
});

describe.each(['simple', 'extended'])("under Express's %s query parser", (parser) => {
  const app = useApp(() => ({
    db,
    controllers: [books],
    platform: 'express',
    configure: (nest) => nest.set('query parser', parser),
  }));

  test.each([1, 25])('a parameter that is repeated %i times keeps every value', async (times) => {
    expect(idsOf(await app.get(`/books?${'tags=3&'.repeat(times)}tags=2`))).toEqual([1, 4]);
  });

  test('brackets never become a Prisma operator', async () => {
    expect(idsOf(await app.get('/books?id[gt]=3'))).toEqual([1, 2, 3, 4]);
  });
});

test.each([
  [BookDto, { filter: ['titel'] }, /filter 'titel'.*Did you mean 'title'/],
  [BookDto, { filter: { title: ['like'] } }, /lookup for 'title': 'like'/],
  [BookDto, { filter: { price: ['icontains'] } }, /lookup for 'price': 'icontains'/],
  [BookDto, { filter: ['shelves'] }, /Shelving has no single key/],
  [BookDto, { search: ['author'] }, /must end at a column of text/],
  [BookDto, { ordering: ['tags.label'] }, /cannot order by 'tags__label'/],
  [AuthorDto, { defaultOrdering: '-nmae' }, /'nmae'/],
])('the app does not start with %p and %j', async (dto, options, message) => {
  const controllers = [controller('rows', ReadOnlyModelViewSet(dto, options))];
  expect(await startupError({ db, controllers })).toMatch(message);
});
