import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { MethodField, ModelSerializer, ReadOnlyModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { isOurs } from '../support/ways.js';
import { counting, models, stock, useDatabase } from './reads.js';

class LabelDto extends ModelSerializer(models.Label, { fields: ['id', 'name'] }) {}

class ProjectDto extends ModelSerializer(models.Project, {
  fields: ['id', 'labels'],
  extra: { labels: { serializer: () => LabelDto } },
}) {}

class CountsDto extends ModelSerializer(models.Project, { fields: ['id'] }) {
  @MethodField({ select: { _count: { select: { labels: true } } } }) size({ _count }) {
    return _count.labels;
  }
}

@Controller('projects')
class ProjectsController extends ReadOnlyModelViewSet(ProjectDto) {}

const db = useDatabase();
const controllers = [ProjectsController];
const apps = {
  'a plain client': useApp(() => ({ db, controllers })),
  'an extended client': useApp(() => ({ prisma: counting(db.prisma).client, controllers })),
  'a client with onBegin': useApp(() => ({ db, controllers, options: { onBegin() {} } })),
};

const SIZES = [3, 0, ...Array(21).fill(5000)];

beforeAll(async () => {
  for (const app of Object.values(apps)) await app.get('/projects');
  await stock(db, SIZES, { tasks: false });
}, 120_000);

test.each(Object.keys(apps))('links that came after start-up are refused unread on %s', async (name) => {
  const queries = await db.queriesOf(async () =>
    expect((await apps[name].get('/projects?page_size=23')).body.detail.code).toBe('too_many_objects'),
  );
  // A statement of ours stops at the limit, and sends no row of a list that reaches it.
  expect(queries.filter((sql) => !isOurs(sql) && /[`"]name[`"]/.test(sql))).toEqual([]);
});

const firstTwo = { id: { lte: 2 } };
const hidingInCounts = (prisma) =>
  prisma.$extends({
    query: {
      project: {
        findMany({ args, query }) {
          if (args.select._count) args.select._count.select.labels = { where: firstTwo };
          if (args.select.labels) args.select.labels.where = firstTwo;
          return query(args);
        },
      },
    },
  });
const hidingLabels = (prisma) =>
  prisma.$extends({
    query: { label: { count: ({ args, query }) => query({ where: { AND: [args.where, firstTwo] } }) } },
  });
const watching = (prisma) => counting(prisma).client;
const scopes = { Label: () => ({ id: { not: 1 } }) };

describe.each([
  ['only watches', watching, undefined, [3, 0, 5000, 5000], true],
  ['only watches, with a scope', watching, scopes, [2, 0, 4999, 4999], true],
  ['rewrites the count', hidingInCounts, undefined, [2, 0, 2, 2], false],
  ["rewrites the related model's own count", hidingLabels, scopes, [2, 0, 4999, 4999], false],
])('under an extension that %s', (_, extend, scopes, sizes, isBounded) => {
  const app = useApp(() => ({ prisma: extend(db.prisma), options: { scopes } }));

  test(`long lists are counted as Prisma counts them${isBounded ? ", by the page's keys" : ''}`, async () => {
    const counts = app.of(CountsDto);
    const queries = await db.queriesOf(async () => {
      const output = await counts.serialize(await counts.findMany({ take: 4, orderBy: { id: 'asc' } }));
      expect(output.map(({ size }) => size)).toEqual(sizes);
    });
    expect(queries.some((sql) => sql.includes('_aggr_count'))).toBe(!isBounded);
  });
});
