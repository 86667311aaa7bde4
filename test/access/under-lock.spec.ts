import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { ModelSerializer, ModelViewSet, Serializers } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { controller, outcome } from '../viewsets/library.js';

class CrewDto extends ModelSerializer(models.Crew, { fields: ['id', 'name', 'tenant'] }) {}
class MissionDto extends ModelSerializer(models.Mission, { fields: ['id', 'name', 'tenant'] }) {}
class ErrandDto extends ModelSerializer(models.Errand, { fields: ['id', 'title', 'tenant'] }) {}

/** Called once the request has found its row and the permission has allowed it. */
let onceFound;
const found = {
  async hasObjectPermission() {
    await onceFound?.();
    return true;
  },
};
const ours = { hasObjectPermission: (_, row) => row.tenant === 'a' };
const options = (name, ...more) => ({ name, bulk: true, permissions: [...more, found] });

@Controller('own-scope')
class ScopedController extends ModelViewSet(MissionDto, options('scoped')) {
  scope() {
    return { tenant: 'a' };
  }
}

@Controller('performed')
class PerformedController extends ModelViewSet(CrewDto, options('performed')) {
  performUpdate(data, ctx) {
    return ctx.db.crew.update({ where: { id: ctx.instance.id }, data });
  }

  // SQLite would hold the injected client back until the transaction ends.
  performDestroy({ id }, ctx) {
    return (provider === 'sqlite' ? ctx.db : db.prisma).crew.delete({ where: { id } });
  }
}

let beforeDefault;

@Controller('slow')
class SlowController extends ModelViewSet(CrewDto, { name: 'slow' }) {
  async performUpdate(data, ctx) {
    await beforeDefault();
    return super.performUpdate(data, ctx);
  }

  async performDestroy(row, ctx) {
    await beforeDefault();
    return super.performDestroy(row, ctx);
  }
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { scopes: { Crew: { tenant: 'a' } } },
  controllers: [
    controller('module-scope', ModelViewSet(CrewDto, options('crew'))),
    controller('permission', ModelViewSet(MissionDto, options('permitted', ours))),
    ScopedController,
    PerformedController,
    SlowController,
    controller(
      'missions/:mission/errands',
      ModelViewSet(ErrandDto, { parents: { mission: 'mission.name' } }),
    ),
  ],
}));

beforeEach(async () => {
  onceFound = undefined;
  await db.clear();
  await db.prisma.crew.create({ data: { tenant: 'a', name: 'Old' } });
  await db.prisma.mission.create({
    data: { tenant: 'a', name: 'Old', errands: { create: { tenant: 'a', title: 'Go' } } },
  });
});

/** Gives the row to another tenant, in a transaction that is still open when the request goes on. */
function moveWhileFound(model) {
  let moving;
  onceFound = () =>
    new Promise((resolve) => {
      onceFound = undefined;
      moving = app.nest.get(Serializers).transaction(async (tx) => {
        await tx[model].update({ where: { id: 1 }, data: { tenant: 'b' } });
        resolve();
        await sleep(150);
      });
    });
  return () => moving;
}

describe.each([
  ['module-scope', 'crew', 404],
  ['performed', 'crew', 404],
  ['own-scope', 'mission', 404],
  ['permission', 'mission', 401],
])('a row that leaves /%s while the write waits for it', (path, model, status) => {
  test.each([
    ['PUT', '/1', { name: 'New', tenant: 'a' }],
    ['DELETE', '/1', undefined],
    ['PATCH', '', [{ id: 1, tenant: 'a' }]],
    ['DELETE', '', [1]],
  ])('is not reached by %s %s', async (method, rest, body) => {
    const moved = moveWhileFound(model);
    expect((await app.send(method, `/${path}${rest}`, body)).status).toBe(status);
    await moved();
    expect(await db.prisma[model].findFirst()).toMatchObject({ tenant: 'b', name: 'Old' });
  });
});

// On SQLite nothing else can write while the method runs.
(provider === 'sqlite' ? test.skip : test).each([
  ['PUT', { name: 'New', tenant: 'a' }],
  ['DELETE', undefined],
])('a row that leaves the scope while a perform method runs is not reached by %s', async (method, body) => {
  beforeDefault = () => db.prisma.crew.update({ where: { id: 1 }, data: { tenant: 'b' } });
  expect((await app.send(method, '/slow/1', body)).status).toBe(404);
  expect(await db.prisma.crew.findFirst()).toMatchObject({ tenant: 'b', name: 'Old' });
});

test("a perform method may still write the row through the app's own client", async () => {
  expect([(await app.delete('/performed/1')).status, await db.prisma.crew.count()]).toEqual([204, 0]);
});

test('save does not pull back an instance that is out of scope', async () => {
  await db.prisma.crew.update({ where: { id: 1 }, data: { tenant: 'b' } });
  await expect(
    app.of(CrewDto).save({ tenant: 'a' }, { instance: { id: 1 }, context: {} }),
  ).rejects.toMatchObject({ statusCode: 404 });
  expect((await db.prisma.crew.findFirst()).tenant).toBe('b');
});

test.each([
  ['GET', ''],
  ['POST', ''],
  ['GET', '/1'],
  ['PUT', '/1'],
  ['DELETE', '/1'],
])('a parent that matches two rows is a 409 for %s %s', async (method, rest) => {
  await db.prisma.mission.create({ data: { tenant: 'a', name: 'Old' } });
  const body = method.startsWith('P') ? { title: 'New' } : undefined;
  expect(outcome(await app.send(method, `/missions/Old/errands${rest}`, body))).toEqual([
    409,
    { detail: 'ambiguous' },
  ]);
});
