import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, Get, Post } from '@nestjs/common';
import {
  MethodField,
  ModelSerializer,
  ModelViewSet,
  pageNumber,
  ReadOnlyModelViewSet,
  Serialize,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { counting, models, stock, useDatabase } from './reads.js';

class LabelDto extends ModelSerializer(models.Label, { fields: ['id', 'name'] }) {}

class TaskDto extends ModelSerializer(models.Task, {
  fields: ['id', 'rank', 'project'],
  extra: { project: { expand: () => ProjectDto } },
}) {}

class ProjectDto extends ModelSerializer(models.Project, {
  fields: ['id', 'tasks', 'labels'],
  extra: { tasks: { expand: () => TaskDto }, labels: { expand: () => LabelDto } },
}) {}

class SummaryDto extends ModelSerializer(models.Task, { fields: ['id'] }) {
  @MethodField({ select: { project: { select: { tasks: { select: { rank: true } } } } } }) peers({
    project,
  }) {
    return project.tasks.length;
  }
  @MethodField({ select: { projectId: true }, serializer: () => ProjectDto }) home({ projectId }) {
    return { id: projectId };
  }
}

class SheetDto extends ModelSerializer(models.Sheet, { fields: 'all' }) {}

class FolderDto extends ModelSerializer(models.Project, {
  fields: ['sheets'],
  extra: { sheets: { serializer: () => SheetDto } },
}) {}

@Controller('folders')
class FoldersController extends ReadOnlyModelViewSet(FolderDto, { name: 'folder' }) {}

const pagination = pageNumber({ size: 20, maxSize: 1000 });

@Controller('tasks')
class TasksController extends ModelViewSet(TaskDto, { pagination, export: ['ndjson'] }) {}

@Controller('projects')
class ProjectsController extends ReadOnlyModelViewSet(ProjectDto, { pagination, etag: true }) {}

@Controller('summaries')
class SummariesController extends ReadOnlyModelViewSet(SummaryDto, { pagination }) {}

@Controller('unpaged')
class UnpagedController extends ReadOnlyModelViewSet(TaskDto, { name: 'unpaged', pagination: false }) {}

function ownController(db) {
  @Controller('own')
  class OwnController {
    @Get() @Serialize(TaskDto) list() {
      return db.prisma.task.findMany();
    }
    @Post() @Serialize(TaskDto) touch() {
      return db.prisma.task.update({ where: { id: 100001 }, data: { rank: 7 } });
    }
  }
  return OwnController;
}

const controllers = [
  TasksController,
  ProjectsController,
  SummariesController,
  UnpagedController,
  FoldersController,
];
const refusal = (text) => ({
  status: 400,
  body: { detail: { message: expect.stringContaining(text), code: 'too_many_objects' } },
});

describe('rows that are shared, under the default limit', () => {
  const db = useDatabase();
  const app = useApp(() => ({ db, controllers: [...controllers, ownController(db)] }));
  const expand = 'expand=project.tasks.project.tasks';
  beforeAll(() => stock(db, [400]));

  test.each(['/tasks', '/tasks/100001', '/unpaged', '/own'])('%s counts their repeats', async (path) => {
    expect(await app.get(`${path}?${expand}`)).toMatchObject(refusal('project.tasks'));
  });

  test("a method's select counts too", async () => {
    expect(await app.get('/summaries?page_size=400&fields=peers')).toMatchObject(refusal('peers'));
  });

  test('so do the rows that a method gives', async () => {
    // With both of its long lists, the one to be named would be whichever the database gave first.
    for (const list of ['home.tasks', 'home.labels'])
      expect(await app.get(`/summaries?page_size=400&fields=${list}`)).toMatchObject(refusal(list));
  });

  test("the app's own call is served", async () => {
    const summaries = app.of(SummaryDto);
    const rows = await summaries.findMany({}, { fields: 'peers' });
    expect(await summaries.serialize(rows, { fields: 'peers' })).toEqual(Array(400).fill({ peers: 400 }));
  });

  test('a write is refused with nothing stored', async () => {
    const created = await app.post(`/tasks?${expand}`, { id: 1, rank: 1, project: 1 });
    const changed = await app.patch(`/tasks/100002?${expand}`, { rank: 9 });
    expect([created, changed]).toMatchObject([refusal('project.tasks'), refusal('project.tasks')]);
    expect(await db.prisma.task.findMany({ where: { id: { in: [1, 100002] } } })).toMatchObject([
      { rank: 2 },
    ]);
  });

  test('a write that a handler has stored is answered without the expansion', async () => {
    const { status, body } = await app.post(`/own?${expand}`);
    expect([status, body]).toEqual([201, { id: 100001, rank: 7, project: 1 }]);
  });
});

describe('a limit that the app has set', () => {
  const db = useDatabase();
  let counter;
  const app = useApp(() => ({
    prisma: (counter = counting(db.prisma)).client,
    controllers,
    options: { limits: { outputObjects: 100 } },
  }));
  beforeAll(() => stock(db, [99, 100, 1000]));

  test.each(['tasks', 'labels'])('holds to the object for %s', async (name) => {
    const query = `fields=${name}.id`;
    expect((await app.of(ProjectDto).find({ id: 1 }, { fields: `${name}.id` }))[name]).toHaveLength(99);
    expect(await app.get(`/projects?page_size=1&${query}`)).toMatchObject({ status: 200 });
    expect(await app.get(`/projects?page_size=1&page=2&${query}`)).toMatchObject(refusal(name));
  });

  test.each(['/projects/3?fields=tasks', '/projects/3?fields=labels', '/projects/3?fields=id', '/unpaged'])(
    '%s is refused before its rows are read',
    async (path) => {
      const rows = await counter.rowsRead(async () =>
        expect(await app.get(path)).toMatchObject(refusal('100')),
      );
      expect(rows).toBeLessThan(110);
    },
  );

  test('an export takes smaller chunks', async () => {
    const text = await (await fetch(`${app.url}/tasks?format=ndjson`)).text();
    const ids = text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).id);
    expect([ids.length, new Set(ids).size]).toEqual([1199, 1199]);
  });
});

describe('long lists, under the default limit', () => {
  const db = useDatabase();
  let counter;
  const app = useApp(() => ({ prisma: (counter = counting(db.prisma)).client, controllers }));
  beforeAll(() => stock(db, Array(21).fill(5000)), 120_000);

  test.each(['tasks', 'labels'])('too many %s are refused mostly unread', async (name) => {
    const rows = await counter.rowsRead(async () =>
      expect(await app.get(`/projects?page_size=21&fields=${name}.id`)).toMatchObject(refusal(name)),
    );
    expect(rows).toBeLessThan(10_100);
  });

  test('a row of 64 columns counts as four', async () => {
    const sql =
      'INSERT INTO "Sheet" (id, "projectId") SELECT id, "projectId" FROM "Task" WHERE "projectId" <= 5';
    await db.run({ sqlite: sql, postgresql: sql, mysql: sql.replaceAll('"', '`') });
    expect(await app.get('/folders')).toMatchObject(refusal('sheets'));
    expect((await app.get('/folders?fields=sheets.id')).body.results[4].sheets).toHaveLength(5000);
  });

  test.each(['tasks', 'labels'])('%s within the limit are all shown, in order', async (name) => {
    const { body } = await app.get(`/projects?page_size=3&fields=id,${name}.id`);
    const first = (id) => (name === 'tasks' ? id * 100000 : 0) + 1;
    expect(body.results.map((row) => row[name].map(({ id }) => id - first(row.id)))).toEqual(
      Array(3).fill([...Array(5000).keys()]),
    );
  });
});
