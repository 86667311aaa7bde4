import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, test } from 'vitest';
import { OnUpdate } from 'nest-serializers';
import { startLoggedApp, startupReport } from '../support/report.js';
import { loadSchema, provider } from '../support/schema.js';
import { dto, nested, times, viewset } from '../writes/support.js';

// On SQLite every other write waits for a long one. Start-up warns of the routes that admit one, and of no others.

const { models, useDatabase } = await loadSchema(`
  model List {
    id       Int       @id @default(autoincrement())
    name     String
    items    Item[]
    readings Reading[]
    labels   Label[]
  }
  model Label {
    id    Int    @id
    lists List[]
  }
  model Item {
    id       Int    @id @default(autoincrement())
    text     String
    listId   Int?
    list     List?  @relation(fields: [listId], references: [id], onDelete: Cascade)
    parentId Int?
    parent   Item?  @relation("Tree", fields: [parentId], references: [id], onDelete: Cascade)
    children Item[] @relation("Tree")
  }
  model Reading {
    id     Float  @id
    text   String
    listId Int
    list   List   @relation(fields: [listId], references: [id], onDelete: Cascade)
  }`);

const HEADING = 'Writes that keep others waiting';
const LISTS = 120;
const db = useDatabase();
beforeEach(() => db.clear());

function withHook(Dto, hook = (data, _, save) => save(data)) {
  Dto.prototype.hook = hook;
  OnUpdate()(Dto.prototype, 'hook', Object.getOwnPropertyDescriptor(Dto.prototype, 'hook'));
  return Dto;
}

const passOn = ({ args, query }) => query(args);
const EXTENSIONS = {
  'an extension of updates': { query: { item: { update: passOn } } },
  'an extension of reads': { query: { item: { findMany: passOn } } },
};
const HABITS = [
  'nothing',
  'a hook on the children',
  'a hook on the parents',
  'performUpdate',
  'a float as key',
  ...Object.keys(EXTENSIONS),
];

/** An app whose viewset at `/lists` writes lists with their children. */
function appWith(habit, { bulk = true, maxLength, limits } = {}) {
  const [relation, model] =
    habit === 'a float as key' ? ['readings', models.Reading] : ['items', models.Item];
  const Child = dto(model, ['id', 'text']);
  const List = dto(models.List, ['id', 'name', relation], { [relation]: nested(Child, { maxLength }) });
  if (habit === 'a hook on the children') withHook(Child);
  if (habit === 'a hook on the parents') withHook(List);
  const Lists = viewset('lists', List, { bulk });
  if (habit === 'performUpdate') {
    const { performUpdate } = Lists.prototype;
    Lists.prototype.performUpdate = function (...args) {
      return performUpdate.apply(this, args);
    };
  }
  const prisma = EXTENSIONS[habit] ? db.prisma.$extends(EXTENSIONS[habit]) : db.prisma;
  return { relation, model, parts: { prisma, controllers: [Lists], options: { limits } } };
}

describe.runIf(provider === 'sqlite')('on SQLite', () => {
  const cases = HABITS.flatMap((habit) => [
    { habit, bulk: true, maxLength: 19 },
    { habit, bulk: true, maxLength: 4 },
    { habit, bulk: false, maxLength: 19 },
  ]);

  test.each(cases)(
    'start-up warns just if the largest input takes 2,000 statements: $habit, bulk $bulk, maxLength $maxLength',
    async ({ habit, bulk, maxLength }) => {
      const { relation, model, parts } = appWith(habit, { bulk, maxLength, limits: { listItems: LISTS } });
      const lists = times(bulk ? LISTS : 1, (list) => ({
        id: list + 1,
        [relation]: times(maxLength, (index) => ({ id: list * maxLength + index + 1, text: 'new' })),
      }));
      await db.prisma.list.createMany({ data: lists.map(({ id }) => ({ id, name: 'L' })) });
      await db.prisma[model.delegate].createMany({
        data: lists.flatMap((list) => list[relation].map(({ id }) => ({ id, text: 'old', listId: list.id }))),
      });
      const app = await startLoggedApp(parts);
      const isWarned = app.logs.some(({ message }) => message.includes(HEADING));
      const queries = await db
        .queriesOf(() => (bulk ? app.patch('/lists', lists) : app.patch('/lists/1', lists[0])))
        .finally(() => app.close());
      expect(await db.prisma[model.delegate].count({ where: { text: 'new' } })).toBe(
        lists.length * maxLength,
      );
      expect(isWarned).toBe(queries.length > 2000);
    },
    60_000,
  );

  test('the warning names the field and the cause, and stops a strict app', async () => {
    const { parts } = appWith('a hook on the children');
    const { error } = await startupReport({ ...parts, options: { strict: true } });
    expect(error.message).toMatch(/\.items: lets one request write more than 2000 rows, and a save hook/);
  });

  test.each([{ transactionTime: 5000 }, { inputObjects: 2000 }, { listItems: 40 }])(
    'it is settled by %o',
    async (limits) => {
      expect((await startupReport(appWith('a hook on the children', { limits }).parts)).text).toBe('');
    },
  );

  test.each([
    ['a hook', { hasHook: true }, true],
    ['an extension', { extension: { query: { list: { update: passOn } } } }, true],
    ['neither', {}, false],
    ['a hook and few links', { hasHook: true, maxLength: 5 }, false],
    ['a hook and no bulk', { hasHook: true, bulk: false }, false],
  ])(
    'the links of rows with %s',
    async (_, { hasHook, extension = {}, maxLength, bulk = true }, isWarned) => {
      const List = dto(models.List, ['id', 'name', 'labels'], { labels: { maxLength } });
      const controllers = [viewset('lists', hasHook ? withHook(List) : List, { bulk })];
      const { text } = await startupReport({ prisma: db.prisma.$extends(extension), controllers });
      expect(text).toEqual(isWarned ? expect.stringMatching(/\.labels: .* more than 5000 links/) : '');
    },
  );

  test('a DTO that nests itself is warned of once', async () => {
    const Tree = withHook(
      dto(models.Item, ['id', 'text', 'children'], { children: { serializer: () => Tree } }),
    );
    const { text } = await startupReport({ db, controllers: [viewset('trees', Tree)] });
    expect(text.match(/\.children\b/g)).toHaveLength(1);
    expect(text).toContain(HEADING);
  });

  test('a write that is slow for a reason which start-up cannot see is logged, if another has waited', async () => {
    let next;
    const List = withHook(dto(models.List, ['id', 'name']), async (data, _, save) => {
      next = app.post('/lists', { name: 'Next' });
      await sleep(2100);
      return save(data);
    });
    await db.prisma.list.create({ data: { name: 'L' } });
    const app = await startLoggedApp({
      db,
      controllers: [viewset('lists', List)],
      options: { strict: true },
    });
    try {
      expect((await app.patch('/lists/1', { name: 'M' })).status).toBe(200);
      expect((await next).status).toBe(201);
      expect(app.logs.map(({ message }) => message)).toEqual([
        expect.stringMatching(/^Resource\.partialUpdate: a write took more than 2 seconds/),
      ]);
    } finally {
      await app.close();
    }
  }, 30_000);
});

test.skipIf(provider === 'sqlite')(
  'a server lets others write meanwhile, so it gets no warning',
  async () => {
    expect((await startupReport(appWith('a hook on the children').parts)).text).not.toContain(HEADING);
  },
);
