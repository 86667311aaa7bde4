import { beforeAll, describe, expect, test } from 'vitest';
import { MethodField, ModelSerializer, SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { dtoOf, stockLibrary } from './library.js';

const omit = { profile: { bio: true }, awkward: { accessToken: true }, publisher: { countryCode: true } };
const db = useDatabase(() => ({ omit }));
const app = useApp(() => ({ db }));
const extended = useApp(() => ({ prisma: db.prisma.$extends({ name: 'nothing' }) }));
beforeAll(() => stockLibrary(db.prisma));

const ANN = { id: 1, name: 'Ann', rank: 2, mentor: null };

describe('a write-only column', () => {
  test.each([
    { fields: 'all' },
    { fields: ['id', 'name', 'password', 'rank', 'mentor'] },
    { fields: 'all', readOnly: true },
  ])('is neither selected nor shown under %j', async (options) => {
    const authors = app.of(dtoOf(models.Author, options));
    expect(await authors.serialize(await db.prisma.author.findFirst({ where: { id: 1 } }))).toEqual(ANN);
    expect(Object.keys(authors.select())).toEqual(['id', 'name', 'rank', 'mentorId']);
  });

  test('is not shown at any depth, though the handler loaded it', async () => {
    const book = await db.prisma.book.findUnique({
      where: { id: 3 },
      include: { author: { include: { mentor: true } } },
    });
    expect(await app.of(dtoOf(models.Book, { fields: ['author'], depth: 10 })).serialize(book)).toEqual({
      author: { id: 2, name: 'Bob', rank: 1, mentor: ANN },
    });
  });

  test('is not shown under another name', async () => {
    class Dto extends ModelSerializer(models.Author, { fields: [] }) {
      @SerializerField({ source: 'password' }) phrase;
    }
    expect(await app.of(Dto).serialize({ id: 1, password: 'a' })).toEqual({});
    expect((await app.of(Dto).validate({ phrase: 'a' })).data).toEqual({ phrase: 'a' });
  });

  test('is not in the related rows that a method selects whole', async () => {
    class Dto extends ModelSerializer(models.Book, { fields: [] }) {
      @MethodField({ select: { author: true } }) by({ author }) {
        return author;
      }
    }
    const book = await db.prisma.book.findUnique({ where: { id: 1 }, include: { author: true } });
    expect(await app.of(Dto).serialize(book)).toEqual({
      by: { id: 1, name: 'Ann', rank: 2, mentorId: null },
    });
  });

  test('is shown by a field that says writeOnly: false', async () => {
    const dto = dtoOf(models.Author, { fields: ['password'], extra: { password: { writeOnly: false } } });
    expect(await app.of(dto).serialize({ id: 1 })).toEqual({ password: 'hunter2' });
  });
});

describe.each([
  ['a client', app],
  ['an extended client', extended],
])('a column in the global omit of %s', (_, host) => {
  test('is taken as input and not shown', async () => {
    const profiles = host.of(dtoOf(models.Profile, { fields: ['id', 'bio'] }));
    expect(await profiles.serialize({ id: 1, bio: 'Loaded.' })).toEqual({ id: 1 });
    expect((await profiles.validate({ bio: 'New.' })).data).toEqual({ bio: 'New.' });
  });

  test('is not shown by depth, nor given to a method', async () => {
    class ProfileDto extends ModelSerializer(models.Profile, { fields: [] }) {
      @MethodField() columns(profile) {
        return Object.keys(profile);
      }
    }
    expect(
      await host.of(dtoOf(models.Author, { fields: ['profile'], depth: 1 })).serialize({ id: 1 }),
    ).toEqual({ profile: { id: 1, website: null } });
    expect(await host.of(ProfileDto).serialize({ id: 1 })).toEqual({
      columns: ['id', 'website', 'authorId'],
    });
  });

  test('counts as marked, where it is named like a secret', () => {
    expect(Object.keys(host.of(dtoOf(models.Awkward, { fields: 'all' })).select())).toEqual([
      'id',
      'data',
      'errors',
      'create',
      'internal',
    ]);
  });

  test('is not shown as the key of its relation, which can still be followed', async () => {
    class Dto extends ModelSerializer(models.Publisher, { fields: 'all' }) {
      @SerializerField({ source: 'country.name' }) countryName;
    }
    expect(await host.of(Dto).serialize(await db.prisma.publisher.findFirst())).toEqual({
      id: 1,
      name: 'Fjord',
      countryName: 'Norway',
    });
  });
});
