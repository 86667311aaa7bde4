import { expect, test, vi } from 'vitest';
import { OnCreate } from 'nest-serializers';
import { startApp } from '../support/app.js';
import { TagDto, viewset } from './support.js';

/** Answers every name with a function that has members of its own, as the deep mocks of Jest's libraries do. */
function deepMock() {
  const members = new Map();
  return new Proxy(vi.fn(), {
    get(target, name) {
      if (name in target || name === 'then' || typeof name === 'symbol') return target[name];
      if (!members.has(name)) members.set(name, deepMock());
      return members.get(name);
    },
  });
}

const plainMock = () => ({ $transaction: vi.fn(), tag: { findMany: vi.fn(), create: vi.fn() } });

test.each([
  ['a plain mock', plainMock],
  ['a deep mock', deepMock],
])('%s of the client serves reads, writes and callbacks', async (_, create) => {
  const prisma = create();
  const sent = [];
  prisma.$transaction.mockImplementation((work) => work(prisma));
  prisma.tag.findMany.mockResolvedValue([]);
  prisma.tag.create.mockImplementation(async ({ data }) => ({ id: 7, ...data }));
  class Hooked extends TagDto {
    @OnCreate()
    hook(data, ctx, save) {
      ctx.afterCommit(() => sent.push(data.label));
      return save(data);
    }
  }
  const app = await startApp({ prisma, controllers: [viewset('tags', Hooked)] });
  const bodies = [(await app.get('/tags')).body, (await app.post('/tags', { label: 'a' })).body];
  await app.of(Hooked).save({ label: 'b' }, { db: prisma });
  await app.close();
  expect([bodies, sent]).toEqual([
    [[], { id: 7, label: 'a' }],
    ['a', 'b'],
  ]);
});
