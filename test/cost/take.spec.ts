import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { MethodField, ModelSerializer, ModelViewSet, SerializerField } from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { isOurs } from '../support/ways.js';
import { counting, models, stock, upTo, useDatabase } from './reads.js';

class ProjectDto extends ModelSerializer(models.Project, {
  fields: ['id', 'labels'],
  extra: { labels: { orderBy: '-id', take: 3 } },
}) {
  @SerializerField({ source: 'tasks', slug: 'id', orderBy: '-rank', take: 3 }) latest;
  @MethodField({ select: { tasks: { select: { rank: true }, skip: 1, take: -2 } } }) ranks({ tasks }) {
    return tasks.map(({ rank }) => rank);
  }
}

class CountsDto extends ModelSerializer(models.Project, { fields: ['id'] }) {
  @MethodField({ select: { _count: { select: { labels: true } } } }) size({ _count }) {
    return _count.labels;
  }
}

class LabelDto extends ModelSerializer(models.Label, { fields: ['id'] }) {
  @MethodField({ select: { _count: true } }) counts({ _count }) {
    return _count;
  }
}

@Controller('projects')
class ProjectsController extends ModelViewSet(ProjectDto, {
  actions: ['list', 'retrieve', 'partialUpdate'],
  export: ['csv', 'ndjson'],
}) {}

const SIZES = [2000, 0, 2, 2000, 5, ...Array(995).fill(8)];
const db = useDatabase();
beforeAll(() => stock(db, SIZES), 60_000);

const SCOPES = { Task: () => ({ rank: { not: 2000 } }), Label: () => ({ id: { not: 2000 } }) };

describe.each([
  ['a plain client', false, undefined],
  ['a plain client with scopes', false, SCOPES],
  ['an extended client', true, undefined],
  ['an extended client with scopes', true, SCOPES],
])('on %s', (_, isExtended, scopes) => {
  const app = useApp(() => ({
    prisma: isExtended ? counting(db.prisma).client : db.prisma,
    controllers: [ProjectsController],
    options: { scopes },
  }));
  const visible = SIZES.map((size) => (scopes ? Math.min(size, 1999) : size));
  const expected = visible.map((size, index) => {
    const last = upTo(size).slice(-3).reverse();
    const id = index + 1;
    return {
      id,
      labels: last,
      latest: last.map((rank) => id * 100000 + rank),
      ranks: upTo(size).slice(-3, -1),
    };
  });

  test.each([5, 1000])('a page of %i shows the rows that each take names, in few queries', async (size) => {
    const queries = await db.queriesOf(async () =>
      expect((await app.get(`/projects?page_size=${size}`)).body.results).toEqual(expected.slice(0, size)),
    );
    expect(queries.length).toBeLessThan(35);
  });

  test('rows that the app has loaded are cut too', async () => {
    const row = await db.prisma.project.findUnique({
      where: { id: 5 },
      include: { tasks: true, labels: true },
    });
    expect(await app.of(ProjectDto).serialize(row)).toEqual(expected[4]);
  });

  test('a many-to-many is counted within scope', async () => {
    const counts = app.of(CountsDto);
    const output = await counts.serialize(await counts.findMany({ take: 20 }));
    expect(output.map(({ size }) => size)).toEqual(visible.slice(0, 20));
  });

  test("the count of short lists never groups another parent's links", async () => {
    const queries = await db.queriesOf(() => app.of(CountsDto).findMany({ skip: 4, take: 20 }));
    const grouping = queries.filter((sql) => sql.includes('GROUP BY'));
    const ofThePage = grouping.some(isOurs)
      ? /JOIN unnest\(ARRAY\(SELECT \w+ FROM b0\).* GROUP BY/
      : / IN \([^)]+\) GROUP BY/;
    expect(grouping).toEqual([expect.stringMatching(ofThePage)]);
  });
});

describe('take', () => {
  let counter;
  const app = useApp(() => ({
    prisma: (counter = counting(db.prisma)).client,
    controllers: [ProjectsController],
    options: { browsable: true },
  }));

  test('reads little more of a long list than it shows', async () => {
    expect(await counter.rowsRead(() => app.get('/projects?page_size=5'))).toBeLessThan(350);
  });

  test('makes the field read-only', async () => {
    expect((await app.patch('/projects/5', { labels: [], latest: [] })).body.labels).toEqual([5, 4, 3]);
    expect(app.of(ProjectDto).describe()).toContain('labels: list of key of Label, read-only, take=3');
  });

  test('is described by OpenAPI, as output alone', () => {
    const { schemas } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build()).components;
    const { ProjectDto: output, ...inputs } = schemas;
    expect(output.properties).toMatchObject({ labels: { maxItems: 3 }, latest: { maxItems: 3 } });
    const patch = Object.entries(inputs).filter(([name]) => /Patch/.test(name));
    expect(patch.map(([, { properties }]) => Object.keys(properties))).toEqual([['id']]);
  });

  test('is described by OPTIONS', async () => {
    const cut = { read_only: true, required: false, max_length: 3 };
    const { actions } = (await app.send('OPTIONS', '/projects/5')).body;
    expect(actions.PATCH).toMatchObject({ labels: cut, latest: cut });
  });

  test('holds in an export, which reads little more than it shows', async () => {
    let lines;
    const rows = await counter.rowsRead(async () => {
      lines = (await (await fetch(`${app.url}/projects?format=ndjson&fields=id,labels`)).text()).split('\n');
    });
    expect([lines.length, JSON.parse(lines[0])]).toEqual([1001, { id: 1, labels: [2000, 1999, 1998] }]);
    expect(rows).toBeLessThan(10_100);
    const { text } = await app.get('/projects?format=csv&fields=id,labels');
    expect(text.split(/\r?\n/)[1]).toMatch(/^1,\D*2000\D+1999\D+1998\D*$/);
  });

  test('holds on the browsable page, whose form has no control for it', async () => {
    const { text } = await app.get('/projects/1?format=api');
    expect(['102000', '101998', '101997'].map((id) => text.includes(id))).toEqual([true, true, false]);
    expect(['id', 'labels', 'latest'].map((name) => text.includes(`name="${name}"`))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test.each([
    [{ take: 3, readOnly: false }, "so it is read-only. Remove 'readOnly'"],
    [{ take: 3, onOmit: 'keep' }, "so it is read-only. Remove 'onOmit'"],
    [{ take: 0 }, 'a whole number above 0'],
    [{ take: 3, source: 'labels.projects' }, 'passes through a list'],
  ])('%j is refused at start-up', async (tasks, message) => {
    class Dto extends ModelSerializer(models.Project, { fields: ['tasks'], extra: { tasks } }) {}
    @Controller('wrong')
    class WrongController extends ModelViewSet(Dto, { actions: ['list'] }) {}
    expect(await startupError({ db, controllers: [WrongController] })).toContain(message);
  });
});

describe('a many-to-many of one model', () => {
  const app = useApp(() => ({ db }));

  test('is counted from either end', async () => {
    await db.prisma.label.update({ where: { id: 1 }, data: { wider: { connect: [{ id: 2 }, { id: 3 }] } } });
    const labels = app.of(LabelDto);
    expect(await labels.serialize(await labels.findMany({ take: 2 }))).toEqual([
      { id: 1, counts: { projects: 999, wider: 2, narrower: 0 } },
      { id: 2, counts: { projects: 999, wider: 0, narrower: 1 } },
    ]);
  });
});
