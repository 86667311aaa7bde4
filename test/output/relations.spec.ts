import { beforeAll, describe, expect, test } from 'vitest';
import { ModelSerializer, SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { dtoOf, stockLibrary, stockPlaces } from './library.js';

const db = useDatabase();
const app = useApp(() => ({ db }));
beforeAll(async () => {
  await stockLibrary(db.prisma);
  await stockPlaces(db.prisma);
});

/** The field `v` of every row. It must be the same however the rows were fetched. */
async function valuesOf(name, options) {
  const model = models[name];
  class Dto extends ModelSerializer(model, { fields: [] }) {
    @SerializerField(options) v;
  }
  const serializer = app.of(Dto);
  const orderBy = model.key.map((column) => ({ [column]: 'asc' }));
  const fetch = (args) => db.prisma[model.delegate].findMany({ orderBy, ...args });
  const output = await serializer.serialize(await serializer.findMany());
  expect(await serializer.serialize(await fetch())).toEqual(output);
  expect(await serializer.serialize(await fetch({ select: serializer.select() }))).toEqual(output);
  return output.map(({ v }) => v);
}

const only = (model, ...fields) => {
  const dto = dtoOf(models[model], { fields });
  return () => dto;
};

describe('a relation', () => {
  test.each([
    ['Book', { source: 'publisher' }, [1, null, 1]],
    ['Book', { source: 'tags' }, [[1, 2], [2], []]],
    ['Author', { source: 'books' }, [[1, 2], [3], []]],
    ['Author', { source: 'profile' }, [1, null, null]],
    ['Author', { source: 'mentor' }, [null, 1, 2]],
    ['Author', { source: 'pupils' }, [[2], [3], []]],
    ['Town', { source: 'twins' }, [[2], []]],
    ['Town', { source: 'twinOf' }, [[], [1]]],
    ['Town', { source: 'region' }, [{ nation: 'no', number: 3 }, null]],
    ['Town', { source: 'streets' }, [['main'], []]],
    ['Street', { source: 'town' }, [1]],
    ['Region', { source: 'towns' }, [[1]]],
    [
      'Shelf',
      { source: 'books' },
      [
        [
          { shelfId: 1, bookId: 1 },
          { shelfId: 1, bookId: 2 },
        ],
      ],
    ],
    ['Book', { source: 'publisher', slug: 'name' }, ['Fjord', null, 'Fjord']],
    ['Book', { source: 'tags', slug: 'label' }, [['sea', 'ice'], ['ice'], []]],
    ['Author', { source: 'books', slug: 'price' }, [['10.50', '3.00'], ['0.00'], []]],
    ['Book', { source: 'author', slug: 'profile.bio', readOnly: true }, ['Sails.', 'Sails.', null]],
    ['Street', { source: 'town', slug: 'name' }, ['Oslo']],
    ['Book', { source: 'tags', orderBy: 'label' }, [[2, 1], [2], []]],
    ['Book', { source: 'chapters', orderBy: '-position' }, [[3, 1, 2], [], []]],
    ['Publisher', { source: 'books', orderBy: ['-author.name', { title: 'asc' }] }, [[3, 1]]],
    ['Book', { source: 'tags', where: () => ({ label: 'sea' }) }, [[1], [], []]],
    ['Book', { source: 'author', where: async () => ({ rank: 2 }) }, [1, 1, null]],
    ['Author', { source: 'profile', serializer: only('Profile', 'bio') }, [{ bio: 'Sails.' }, null, null]],
    ['Town', { source: 'region', serializer: only('Region', 'name') }, [{ name: 'East' }, null]],
    [
      'Shelf',
      { source: 'books', serializer: only('Shelving', 'book', 'copies') },
      [
        [
          { book: 1, copies: 1 },
          { book: 2, copies: 4 },
        ],
      ],
    ],
    [
      'Tag',
      { source: 'books', serializer: only('Book', 'tags'), orderBy: '-id' },
      [[{ tags: [1, 2] }], [{ tags: [2] }, { tags: [1, 2] }]],
    ],
    ['Book', { source: 'publisher', expand: only('Publisher', 'name') }, [1, null, 1]],
  ])('of %s with %j', async (model, options, expected) => {
    expect(await valuesOf(model, options)).toEqual(expected);
  });

  test('is shown twice with bounds of its own each time', async () => {
    class Dto extends ModelSerializer(models.Author, { fields: ['books'], readOnly: true }) {
      @SerializerField({ source: 'books', where: () => ({ status: 'DRAFT' }) }) drafts;
      @SerializerField({ source: 'books', slug: 'title', orderBy: 'price' }) cheapest;
    }
    const expected = { books: [1, 2], drafts: [1], cheapest: ['Beta', 'Alpha'] };
    expect(await app.of(Dto).serialize({ id: 1 })).toEqual(expected);
    expect(await app.of(Dto).serialize(await app.of(Dto).find({ id: 1 }))).toEqual(expected);
  });
});

describe('a dotted source', () => {
  test.each([
    ['Book', { source: 'publisher.country.name' }, ['Norway', null, 'Norway']],
    ['Book', { source: 'publisher.country' }, ['no', null, 'no']],
    ['Book', { source: 'tags.label' }, [['sea', 'ice'], ['ice'], []]],
    ['Book', { source: 'publisher.books' }, [[1, 3], null, [1, 3]]],
    ['Book', { source: 'publisher.books.title' }, [['Alpha', 'Gamma'], null, ['Alpha', 'Gamma']]],
    ['Author', { source: 'books.price' }, [['10.50', '3.00'], ['0.00'], []]],
    ['Author', { source: 'books.publisher' }, [[1, null], [1], []]],
    ['Author', { source: 'books.publisher.name' }, [['Fjord', null], ['Fjord'], []]],
    ['Author', { source: 'books.tags' }, [[1, 2, 2], [], []]],
    ['Author', { source: 'books.tags.label' }, [['sea', 'ice', 'ice'], [], []]],
    ['Author', { source: 'books.publisher.books' }, [[1, 3, null], [1, 3], []]],
    ['Author', { source: 'books.publisher.books.id' }, [[1, 3, null], [1, 3], []]],
    ['Author', { source: 'mentor.mentor.name' }, [null, null, 'Ann']],
    [
      'Shelf',
      { source: 'books.book', serializer: only('Book', 'title') },
      [[{ title: 'Alpha' }, { title: 'Beta' }]],
    ],
    ['Tag', { source: '*', format: ({ id, label }) => `${id}:${label}` }, ['1:sea', '2:ice']],
    ['Tag', { source: '*', serializer: only('Tag', 'books') }, [{ books: [1] }, { books: [1, 2] }]],
  ])('of %s with %j', async (model, options, expected) => {
    expect(await valuesOf(model, options)).toEqual(expected);
  });

  test('goes on into a Json column', async () => {
    await db.prisma.sample.createMany({
      data: [{ a: { b: 1 } }, { a: [{ b: 2 }, { b: 3 }] }, { a: null }, undefined].map((meta, index) => ({
        id: `00000000-0000-0000-0000-00000000000${index}`,
        ...(meta && { meta }),
      })),
    });
    expect(await valuesOf('Sample', { source: 'meta.a.b' })).toEqual([1, [2, 3], null, null]);
  });
});

describe('depth', () => {
  const bookAt = (depth, fields) => app.of(dtoOf(models.Book, { fields, depth })).serialize({ id: 3 });
  const ann = { id: 1, name: 'Ann', rank: 2, mentor: null };

  test.each([
    [0, { author: 2, publisher: 1 }],
    [
      1,
      {
        author: { id: 2, name: 'Bob', rank: 1, mentor: 1 },
        publisher: { id: 1, name: 'Fjord', country: 'no' },
      },
    ],
    [
      2,
      {
        author: { id: 2, name: 'Bob', rank: 1, mentor: ann },
        publisher: { id: 1, name: 'Fjord', country: { code: 'no', name: 'Norway' } },
      },
    ],
  ])('%d nests that many levels', async (depth, expected) => {
    expect(await bookAt(depth, ['author', 'publisher'])).toEqual(expected);
  });

  test('leaves out the relation that leads back', async () => {
    const dto = dtoOf(models.Author, { fields: ['profile', 'pupils'], depth: 3 });
    expect(await app.of(dto).serialize({ id: 1 })).toEqual({
      profile: { id: 1, bio: 'Sails.', website: null },
      pupils: [{ id: 2, name: 'Bob', rank: 1 }],
    });
  });

  test('makes relations read-only, but for those that say how they are shown', async () => {
    const books = app.of(
      dtoOf(models.Book, {
        fields: ['author', 'publisher'],
        depth: 1,
        extra: { publisher: { slug: 'name' } },
      }),
    );
    expect(Object.keys((await books.validate({ author: 1, publisher: 'Fjord' })).data)).toEqual([
      'publisher',
    ]);
    expect(await books.serialize({ id: 1 })).toEqual({ author: ann, publisher: 'Fjord' });
  });

  test.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10])(
    '%d ends in a key, on a chain that has no end',
    async (depth) => {
      await db.prisma.category.upsert({
        where: { id: 1 },
        create: { id: 1, name: 'Loop', parentId: 1 },
        update: {},
      });
      const chain = (levels) => ({ id: 1, name: 'Loop', parent: levels ? chain(levels - 1) : 1 });
      expect(await app.of(dtoOf(models.Category, { fields: 'all', depth })).serialize({ id: 1 })).toEqual(
        chain(depth),
      );
    },
  );
});
