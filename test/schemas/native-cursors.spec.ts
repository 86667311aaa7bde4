import { beforeAll, describe, expect, test } from 'vitest';
import { cursor } from 'nest-serializers';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { provider } from '../support/empty-database.js';
import { loadSchema } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(`
  model Host {
    id      Int    @id @default(autoincrement())
    address String // postgresql: @db.Inet
    mask    String // postgresql: @db.VarBit(8)
  }`);

describe.runIf(provider === 'postgresql')('stored values that their own field would not take', () => {
  const db = useDatabase();
  const HostDto = dtoOf(models.Host, { fields: 'all' });
  const options = { ordering: ['address', 'mask'], pagination: cursor({ size: 1 }) };
  const app = useApp(() => ({ db, controllers: [viewSetAt('hosts', HostDto, options)] }));

  beforeAll(async () => {
    const data = [
      { address: '192.0.2.0/24', mask: '' },
      { address: '192.0.2.7/24', mask: '0' },
      { address: '198.51.100.1', mask: '01' },
    ];
    await db.prisma.host.createMany({ data });
  });

  test.each(['address', 'mask'])('are positions of a cursor by %s', async (order) => {
    const ids = [];
    for (let next = `/hosts?ordering=${order}`; next && ids.length < 5;) {
      const { status, body } = await app.get(next);
      expect(status).toBe(200);
      ids.push(body.results[0].id);
      next = body.next;
    }
    expect(ids).toEqual([1, 2, 3]);
  });
});
