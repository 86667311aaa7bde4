import { beforeEach, describe, expect, test } from 'vitest';
import { randomBytes } from 'node:crypto';
import { ValidateField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { provider } from '../support/schema.js';
import { rowSecuritySuite } from './row-security.js';
import { BookDto, shelf, TagDto, viewset } from './support.js';

describe('onBegin', () => {
  const db = shelf.useDatabase();
  let steps;
  let conflicts;
  beforeEach(async () => {
    await db.clear();
    steps = [];
    conflicts = 0;
  });

  class Probing extends TagDto {
    @ValidateField('label')
    async probe(_, ctx) {
      await ctx.probe(ctx.db);
    }
  }

  const app = useApp(() => ({
    prisma: db.prisma.$extends({
      model: {
        book: {
          describe: () => 'books',
          async isEmpty() {
            return !(await this.count());
          },
        },
      },
      query: {
        book: {
          $allOperations({ operation, args, query, __internalParams: { transaction } }) {
            steps.push(transaction ? operation : `${operation} outside`);
            if (operation !== 'create' || conflicts-- <= 0) return query(args);
            throw Object.assign(new Error('Conflict'), { code: 'P2034', clientVersion: '7' });
          },
        },
      },
    }),
    options: { onBegin: async (_, ctx) => steps.push('begin') && (await ctx.db.$queryRaw`SELECT 1`) },
    controllers: [viewset('books', BookDto)],
  }));
  const probe = (work) => app.of(Probing).validate({ label: 'x' }, { context: { probe: work } });

  test('runs once in a write, and again when that is tried again', async () => {
    conflicts = 1;
    await app.of(BookDto).save({ title: 'A', chapters: [{ title: 'x' }, { title: 'y' }] });
    expect(steps).toEqual(['begin', 'create', 'begin', 'create']);
  });

  test('runs before a read', async () => {
    await app.get('/books');
    expect(steps).toEqual(['begin', 'findMany']);
  });

  test("leaves ctx.db its extension's methods, its fields and Prisma's own errors", async () => {
    await probe(async (client) => {
      client.book.deleteMany();
      expect([client.book.describe(), client.book.fields.title.name, steps]).toEqual(['books', 'title', []]);
      expect([await client.book.isEmpty(), steps]).toEqual([true, ['begin', 'count']]);
      const create = () => client.book.create({ data: { title: 'A' } });
      await expect(client.$transaction([create(), create()])).rejects.toMatchObject({ code: 'P2002' });
    });
    expect(await db.prisma.book.count()).toBe(0);
  });
});

if (provider === 'postgresql')
  describe('row-level security', () => rowSecuritySuite(`serializers_${randomBytes(6).toString('hex')}`));
