import { expect, test } from 'vitest';
import { SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { dtoWith, saidAtStart } from '../support/declare.js';
import { described } from '../support/fits.js';
import { column, outcome, statuses, times, useLibrary, viewset } from './support.js';

const db = useLibrary();
const writes = (source, more) => ({ source, readOnly: false, ...more });
const Author = dtoWith(models.Author, ['id', 'name'], {
  bio: writes('profile.bio'),
  site: writes('profile.website'),
});
const Book = dtoWith(models.Book, ['id', 'title', 'author'], {
  press: writes('publisher.name'),
  authorBio: writes('author.profile.bio'),
});
const controllers = () => [viewset('authors', Author, { bulk: true }), viewset('books', Book)];
const app = useApp({ db, controllers: controllers() });
const scoped = useApp({
  db,
  controllers: controllers(),
  options: { scopes: { Publisher: { name: { not: 'Hidden' } } } },
});

test('a dotted source creates its row where there is none, and then updates it', async () => {
  const send = described(app.nest, app);
  const created = await send('POST', '/authors', { name: 'Cy', bio: 'Born' });
  expect(created.body).toEqual({ id: 3, name: 'Cy', bio: 'Born', site: null });
  expect((await send('PATCH', '/authors/3', { site: 'here' })).body).toMatchObject({
    bio: 'Born',
    site: 'here',
  });
  await send('PATCH', '/authors', [
    { id: 1, bio: 'One' },
    { id: 3, bio: 'Three' },
  ]);
  expect(await column(db.prisma.profile, 'bio')).toEqual(['Three', 'One']);
});

test('a PUT of a GET creates no row, and null does not clear a required column', async () => {
  const { body } = await app.get('/authors/1');
  expect((await app.put('/authors/1', body)).body).toEqual({ id: 1, name: 'Ann', bio: null, site: null });
  expect(await db.prisma.profile.count()).toBe(0);
  await app.patch('/authors/1', { bio: 'Born' });
  expect(outcome(await app.patch('/authors/1', { name: 'Anne', bio: null }))).toEqual([
    400,
    { bio: ['null'] },
  ]);
  expect((await app.get('/authors/1')).body.name).toBe('Ann');
});

test('it follows several relations, and the row that the same request points at', async () => {
  const { body } = await app.post('/books', { title: 'A', author: 1, press: 'Press', authorBio: 'One' });
  expect(body).toEqual({ id: 1, title: 'A', author: 1, press: 'Press', authorBio: 'One' });
  await app.patch('/books/1', { author: 2, press: 'Renamed', authorBio: 'Two' });
  expect([await column(db.prisma.profile, 'bio'), await column(db.prisma.publisher, 'name')]).toEqual([
    ['One', 'Two'],
    ['Renamed'],
  ]);
  expect((await app.post('/books', { title: 'B', author: 1, press: 'Renamed' })).codes).toEqual({
    press: ['unique'],
  });
});

test('it does not write a row that is out of scope', async () => {
  await app.post('/books', { title: 'A', author: 1, press: 'Hidden' });
  expect((await scoped.put('/books/1', (await scoped.get('/books/1')).body)).status).toBe(200);
  expect(outcome(await scoped.patch('/books/1', { press: 'Mine' }))).toEqual([
    403,
    { detail: 'out_of_scope' },
  ]);
  expect(await column(db.prisma.publisher, 'name')).toEqual(['Hidden']);
});

test('requests that race to create the row share it', async () => {
  const answers = await Promise.all(times(4, (index) => app.patch('/authors/1', { bio: `b${index}` })));
  expect([statuses(answers), await db.prisma.profile.count()]).toEqual([[200, 200, 200, 200], 1]);
});

test("a plain serializer takes it under the field's own name", async () => {
  class Contact {
    @SerializerField({ source: 'address.city', readOnly: false, type: 'string' }) city;
  }
  expect(await app.of(Contact).serialize({ address: { city: 'Faro' } })).toEqual({ city: 'Faro' });
  expect((await app.of(Contact).validate({ city: ' Faro ' })).data).toEqual({ city: 'Faro' });
});

test.each([
  [{ source: 'profile.bio', required: true }, 'its input is dropped'],
  [writes('books.title'), 'only a path through to-one relations'],
  [writes('profile.authorId'), 'would change the key'],
  [writes('mentor.rank'), "'name' is required"],
])('%j is reported at start-up', async (field, message) => {
  expect(
    await saidAtStart({
      db,
      controllers: [viewset('wrong', dtoWith(models.Author, ['name'], { it: field }))],
    }),
  ).toContain(message);
});
