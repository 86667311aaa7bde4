import { beforeEach, expect, test } from 'vitest';
import axios from 'axios';
import fc from 'fast-check';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { BookDto, dto, useLibrary, viewset } from '../writes/support.js';

const db = useLibrary();
const Listed = dto(models.Book, ['id', 'title', 'price']);
const app = useApp({
  db,
  controllers: [
    viewset('books', BookDto),
    viewset('listed', Listed, {
      actions: ['list'],
      filter: { title: ['exact', 'in'], price: ['range'] },
      ordering: ['price', 'title'],
      search: ['title'],
    }),
  ],
});
const http = (config) => axios.create({ baseURL: app.url, proxy: false, validateStatus: null, ...config });

const TITLES = ['Ann Lee', 'Lee, Ann', 'Say "when"', '7" single'];
beforeEach(() =>
  db.prisma.book.createMany({
    data: TITLES.map((title, index) => ({ title, price: index < 2 ? 5 : index, authorId: 1 })),
  }),
);

const titles = (rows) => rows.map(({ title }) => title);

test.each([false, true])('arrays in a query string are honoured, with indexes: %s', async (indexes) => {
  const get = async (params) =>
    (await http({ paramsSerializer: { indexes } }).get('/listed', { params })).data;
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(TITLES, { minLength: 1 }), async (wanted) => {
      expect(titles(await get({ title__in: wanted })).sort()).toEqual(wanted.toSorted());
    }),
    { numRuns: 15 },
  );
  expect(await get({ price__range: [3, 9], ordering: ['price', '-title'], fields: ['title'] })).toEqual(
    ['7" single', 'Lee, Ann', 'Ann Lee'].map((title) => ({ title })),
  );
  expect(titles(await get({ title: ['Lee, Ann'] }))).toEqual(['Lee, Ann']);
  expect(await get({ title: TITLES })).toMatchObject({ title: [{ code: 'too_many_values' }] });
});

test.each([
  ['ordering=-price&ordering=-title', ['Lee, Ann', 'Ann Lee', '7" single', 'Say "when"']],
  ['title__in="Lee, Ann",Ann Lee', ['Ann Lee', 'Lee, Ann']],
  ['title__in= "Say ""when""" , 7" single', ['Say "when"', '7" single']],
  ['title__in=,Ann Lee,', ['Ann Lee']],
  ['search=ann lee', ['Ann Lee', 'Lee, Ann']],
  ['search="ann lee"', ['Ann Lee']],
  ['search=“lee, ann” nn', ['Lee, Ann']],
  ['search=7"', ['7" single']],
])('?%s', async (query, expected) => {
  expect(titles((await app.get(`/listed?${query}`)).body)).toEqual(expected);
});

const chapters = [
  { position: 1, title: 'One', footnotes: [{ mark: '*' }] },
  { position: 2, title: 'Two', footnotes: [] },
];
const book = { title: 'New', author: 1, tags: [1, 2] };

test.each([
  ['brackets', {}, 'chapters'],
  ['dots', { dots: true }, 'chapters'],
  ['indexes and dots', { dots: true, indexes: true }, 'chapters'],
  ['JSON', {}, 'chapters{}'],
])('a form with %s writes children', async (_, formSerializer, name) => {
  const { status, data } = await http({ formSerializer }).postForm('/books', { ...book, [name]: chapters });
  expect([status, data]).toMatchObject([201, { ...book, chapters }]);
});

test.each([
  ['text', 1, (json) => json],
  ['text', 2, (json) => json],
  ['a blob', 1, (json) => new Blob([json], { type: 'application/json' })],
  ['a blob', 2, (json) => new Blob([json], { type: 'application/json' })],
])('a form with JSON as %s for each of %i children', async (_, count, partOf) => {
  const form = new FormData();
  form.append('title', 'New');
  form.append('author', '1');
  for (const chapter of chapters.slice(0, count)) form.append('chapters', partOf(JSON.stringify(chapter)));
  expect(await app.post('/books', form)).toMatchObject({
    status: 201,
    body: { chapters: chapters.slice(0, count) },
  });
});
