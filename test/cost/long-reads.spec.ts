import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import { ModelSerializer, ReadOnlyModelViewSet, Serialize } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { usesSql } from '../support/ways.js';
import { models, stock, upTo, useDatabase } from './reads.js';

class TaskDto extends ModelSerializer(models.Task, { fields: ['id'] }) {}

class ProjectDto extends ModelSerializer(models.Project, {
  fields: ['id', 'tasks', 'labels'],
  extra: { tasks: { orderBy: '-rank' } },
}) {}

@Controller('projects')
class ProjectsController extends ReadOnlyModelViewSet(ProjectDto, { search: ['labels.name'] }) {}

@Controller('tasks')
class TasksController extends ReadOnlyModelViewSet(TaskDto, { pagination: false, export: ['csv'] }) {}

@Controller('own')
class OwnController {
  @Get() @Serialize(ProjectDto) one() {
    return { id: 1 };
  }
}

const LONG = 21_000;
const db = useDatabase();
beforeAll(() => stock(db, [LONG, 3]), 120_000);

/** The sizes of the results that Prisma has given, and what to do after each. */
let results;
let afterQuery;
/** Node's response to the latest request. */
let response;

beforeEach(() => {
  results = [];
  afterQuery = undefined;
});

async function $allOperations({ args, query }) {
  const result = await query(args);
  results.push(result?.labels?.length ?? result?.[0]?.labels?.length ?? result?.length ?? 1);
  await afterQuery?.();
  return result;
}

const app = useApp(() => ({
  prisma: db.prisma.$extends({ query: { $allModels: { $allOperations } } }),
  controllers: [ProjectsController, TasksController, OwnController],
  configure: (nest) => nest.getHttpServer().prependListener('request', (_, each) => (response = each)),
}));

describe('a many-to-many that has grown long since start-up', () => {
  const own = useDatabase();
  const plain = useApp(() => ({ db: own, controllers: [ProjectsController] }));

  test('is cut short by the first read of one row, and then read in slices', async () => {
    await stock(own, [LONG], { tasks: false });
    let body;
    const queries = await own.queriesOf(
      async () => ({ body } = await plain.get('/projects/1?fields=labels')),
    );
    expect(body).toEqual({ labels: upTo(LONG) });
    const reads = queries.filter((sql) => sql.includes('_LabelToProject') && !sql.includes('COUNT('));
    // After the first read, Prisma takes three slices. Our SQL counts the list, and then reads it whole.
    expect(reads.map((sql) => /LIMIT/.test(sql))).toEqual(Array(usesSql ? 3 : 4).fill(true));
  });
});

describe('a list that is too long for one statement', () => {
  const ids = upTo(LONG).map((rank) => 100000 + rank);

  test('is read in slices for one parent, and keeps its order', async () => {
    expect((await app.get('/projects/1')).body).toEqual({
      id: 1,
      tasks: ids.toReversed(),
      labels: upTo(LONG),
    });
    expect(Math.max(...results)).toBeLessThanOrEqual(10_001);
  });

  test('misses no other row when some are deleted between two slices, and repeats none', async () => {
    const where = { id: { in: ids.slice(0, 5) } };
    const rows = await db.prisma.task.findMany({ where });
    afterQuery = () => db.prisma.task.deleteMany({ where });
    const { body } = await app.get('/tasks');
    await db.prisma.task.createMany({ data: rows });
    expect(body.map(({ id }) => id)).toEqual([...ids, 200001, 200002, 200003]);
    expect(results).toHaveLength(3);
  });
});

test.each([
  ['a page', '/projects?fields=tasks', 3],
  ['one row', '/projects/1?fields=labels', 3],
  ['an unpaged list', '/tasks', 1],
  ["a handler's rows", '/own?fields=tasks', 1],
  ['an export', '/tasks?format=csv', 3],
])('no more of %s is read once its client has gone', async (_, path, before) => {
  const request = get(app.url + path).on('error', () => {});
  await new Promise((resolve) => {
    afterQuery = async () => {
      if (results.length !== before) return;
      request.destroy();
      await once(response, 'close');
      // The query has taken a whole turn, as a long one does.
      await sleep(15);
      resolve();
    };
  });
  // Work that went on would send its next query before this request is through.
  expect((await app.get('/tasks/100001')).status).toBe(200);
  await sleep(100);
  expect(results).toHaveLength(before + 1);
});
