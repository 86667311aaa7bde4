import { beforeAll, describe, expect, test } from 'vitest';
import { ModelSerializer, SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { usesSql } from '../support/ways.js';
import { stockLibrary, stockPlaces } from './library.js';

const db = useDatabase();
const app = useApp(() => ({ db, options: { limits: { nesting: 5 } } }));
beforeAll(async () => {
  await stockLibrary(db.prisma);
  await stockPlaces(db.prisma);
});

describe('a DTO that nests itself', () => {
  class TreeDto extends ModelSerializer(models.Author, { fields: ['name'] }) {
    @SerializerField({ serializer: () => TreeDto }) pupils;
  }

  test('shows the whole tree, in at most one query a level', async () => {
    const authors = await db.prisma.author.findMany({ orderBy: { id: 'asc' } });
    const cy = { name: 'Cy', pupils: [] };
    const bob = { name: 'Bob', pupils: [cy] };
    expect(await app.of(TreeDto).serialize(authors)).toEqual([{ name: 'Ann', pupils: [bob] }, bob, cy]);
    expect(await db.queriesOf(() => app.of(TreeDto).serialize(authors))).toHaveLength(usesSql ? 1 : 3);
  });

  test('in both directions keeps to the one in which it set out', async () => {
    class Dto extends ModelSerializer(models.Author, { fields: ['name'], readOnly: true }) {
      @SerializerField({ serializer: () => Dto }) mentor;
      @SerializerField({ serializer: () => Dto }) pupils;
    }
    expect(await app.of(Dto).serialize({ id: 2 })).toEqual({
      name: 'Bob',
      mentor: { name: 'Ann', mentor: null, pupils: [2] },
      pupils: [{ name: 'Cy', mentor: 2, pupils: [] }],
    });
  });

  test('through a many-to-many shows one level, and then keys', async () => {
    class Dto extends ModelSerializer(models.Town, { fields: ['name'] }) {
      @SerializerField({ serializer: () => Dto }) twins;
    }
    await db.prisma.town.update({ where: { id: 2 }, data: { twins: { connect: { id: 1 } } } });
    expect(await app.of(Dto).serialize({ id: 1 })).toEqual({
      name: 'Oslo',
      twins: [{ name: 'Bergen', twins: [1] }],
    });
  });

  test('over rows that form a circle stops at the nesting limit', async () => {
    await db.prisma.author.create({ data: { id: 9, name: 'Di', mentorId: 9 } });
    const tree = (levels) => ({ name: 'Di', pupils: [levels ? tree(levels - 1) : 9] });
    expect(await app.of(TreeDto).serialize({ id: 9 })).toEqual(tree(5));
  });
});
