import { beforeAll, expect, test } from 'vitest';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { cursor } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { saidAtStart } from '../support/declare.js';
import { dto, viewset } from '../writes/support.js';

const db = useDatabase();
const Sample = dto(models.Sample, ['text']);
const Book = dto(models.Book, ['id', 'title']);
const EXCLUDING = ['not', 'not_in'];
const filter = {
  moment: ['date', 'year'],
  day: ['date', 'year'],
  text: ['istartswith', 'iendswith'],
  whole: EXCLUDING,
};
const named = {
  publisher: EXCLUDING,
  'publisher.countryCode': EXCLUDING,
  'tags.label': EXCLUDING,
  tag: { source: 'tags.label' },
  min_price: { source: 'price', lookup: 'gte' },
};
// On 2018-11-04 the clocks of this zone went from 23:59 to 01:00.
const app = useApp({
  db,
  options: { timeZone: 'America/Sao_Paulo' },
  controllers: [
    viewset('samples', Sample, { filter, defaultOrdering: 'text' }),
    viewset('books', Book, { actions: ['list'], filter: named }),
  ],
});
const parameterNames = {
  search: 'q',
  ordering: 'sort',
  page: 'p',
  page_size: 'per_page',
  cursor: 'after',
  fields: 'only',
  format: 'as',
};
const listed = { actions: ['list'], search: ['title'], ordering: ['title'], export: ['csv'] };
const renamed = useApp({
  db,
  options: { parameterNames, browsable: true },
  controllers: [
    viewset('books', Book, { ...listed, pagination: undefined }),
    viewset('cursors', Book, { actions: ['list'], pagination: cursor() }),
  ],
});

beforeAll(async () => {
  await db.prisma.sample.createMany({
    data: [
      { text: 'Alpha', whole: 1, moment: new Date('2018-11-04T02:59:59.999Z'), day: new Date('2018-11-04') },
      { text: 'Beta', whole: 2, moment: new Date('2018-11-04T03:00:00Z'), day: new Date('2019-01-01') },
      { text: 'Gamma', moment: new Date('2019-01-01T01:59:00Z') },
    ],
  });
  await db.prisma.author.create({ data: { name: 'Ann' } });
  await db.prisma.country.create({ data: { code: 'pt', name: 'Portugal' } });
  await db.prisma.publisher.createMany({ data: [{ name: 'P', countryCode: 'pt' }, { name: 'Q' }] });
  const books = [
    { title: 'A', price: 1, publisherId: 1, tags: { create: [{ label: 'red' }, { label: 'blue' }] } },
    { title: 'B', price: 5, publisherId: 2 },
    { title: 'C', price: 9 },
  ];
  for (const book of books) await db.prisma.book.create({ data: { ...book, authorId: 1 } });
});

test.each([
  ['samples?moment__date=2018-11-03', 'A'],
  ['samples?moment__date=2018-11-04', 'B'],
  ['samples?moment__date=9999-12-31', ''],
  ['samples?moment__year=2018', 'ABG'],
  ['samples?moment__year=1', ''],
  ['samples?day__date=2018-11-04', 'A'],
  ['samples?day__year=2019', 'B'],
  ['samples?text__istartswith=AL', 'A'],
  ['samples?text__iendswith=TA', 'B'],
  ['samples?whole__not=1', 'BG'],
  ['samples?whole__not_in=1,2', 'G'],
  ['books?publisher__not=1', 'BC'],
  ['books?publisher__not=99', 'ABC'],
  ['books?publisher__countryCode__not=pt', 'BC'],
  ['books?tags__label__not_in=red&tags__label__not_in=green', 'BC'],
  ['books?tag=red', 'A'],
  ['books?min_price=5', 'BC'],
])('%s keeps "%s"', async (url, initials) => {
  expect((await app.get(`/${url}`)).body.map(({ text, title }) => (text ?? title)[0]).join('')).toBe(
    initials,
  );
});

test.each(['samples?moment__date=2018', 'samples?moment__year=10000', 'books?min_price=low'])(
  '%s is refused',
  async (url) => {
    const { status, body } = await app.get(`/${url}`);
    expect([status, Object.keys(body)]).toEqual([400, [/\?(\w+)/.exec(url)[1]]]);
  },
);

test('renamed parameters are read, linked to, described and put on pages', async () => {
  const { body } = await renamed.get('/books?sort=-title&per_page=1&only=title&page=3');
  expect(body).toMatchObject({ results: [{ title: 'C' }], next: expect.stringContaining('&p=2&') });
  expect((await renamed.get(body.next)).body.results).toEqual([{ title: 'B' }]);
  expect((await renamed.get('/books?q=b&search=a&as=csv')).text).toMatch(/2,B\r\n$/);
  expect((await renamed.get('/books?only=wrong')).codes).toEqual({ only: ['unknown_field'] });
  const { next } = (await renamed.get('/cursors?per_page=2')).body;
  expect([next.includes('after='), (await renamed.get(next)).body.results]).toEqual([
    true,
    [{ id: 3, title: 'C' }],
  ]);
  const { parameters } = SwaggerModule.createDocument(renamed.nest, new DocumentBuilder().build()).paths[
    '/books'
  ].get;
  expect(parameters.map(({ name }) => name).sort()).toEqual([
    'as',
    'omit',
    'only',
    'p',
    'per_page',
    'q',
    'sort',
  ]);
  expect((await renamed.get('/books?as=api')).text).toMatch(/name="q"[^]*name="sort"/);
});

test.each([
  [{ tag: { path: 'tags.label' } }, {}, "unknown option of the filter 'tag'"],
  [{ title__gt: { source: 'price' }, title: ['gt'] }, {}, "two filters read the parameter 'title__gt'"],
  [{ title: ['year'] }, {}, "unknown lookup for 'title'"],
  [{ q: { source: 'title' } }, { search: 'q' }, 'the name that parameterNames gives to search'],
  [{}, { search: 'page' }, "gives 'page' to both"],
  [{}, { serch: 'q' }, "Did you mean 'search'?"],
])('%j with the names %j is refused at start-up', async (given, names, message) => {
  const controllers = [viewset('books', Book, { filter: given })];
  expect(await saidAtStart({ db, controllers, options: { parameterNames: names } })).toContain(message);
});
