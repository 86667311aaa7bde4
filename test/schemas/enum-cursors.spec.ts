import { beforeAll, expect, test } from 'vitest';
import { cursor } from 'nest-serializers';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(`
  enum Stage {
    DRAFT
    LIVE
    ARCHIVED
  }
  model Entry {
    id    Int      @id @default(autoincrement())
    stage Stage
    at    DateTime // postgresql, mysql: @db.Timestamp(6)
    mark  Bytes    // mysql: @db.VarBinary(4)
  }`);

const db = useDatabase();
const EntryDto = dtoOf(models.Entry, { fields: 'all' });
const ordering = ['at', 'mark', 'stage'];
const app = useApp(() => ({
  db,
  controllers: [
    viewSetAt('paged', EntryDto, { ordering, pagination: cursor({ size: 2 }) }),
    viewSetAt('whole', EntryDto, { ordering, pagination: false, name: 'whole' }),
  ],
}));

beforeAll(async () => {
  const stages = ['ARCHIVED', 'LIVE', 'DRAFT', 'ARCHIVED', 'LIVE', 'DRAFT', 'DRAFT'];
  const data = [1, 2].flatMap((step) =>
    stages.map((stage) => ({ stage, at: new Date(step * 1e12), mark: Uint8Array.of(step) })),
  );
  await db.prisma.entry.createMany({ data });
});

test.each(['at,stage', 'at,-stage', '-at,stage', 'mark,stage', '-mark,-stage'])(
  'a cursor by %s shows each row once, where an enum breaks the ties',
  async (order) => {
    const shown = [];
    for (let next = `/paged?ordering=${order}`; next && shown.length < 20;) {
      const { body } = await app.get(next);
      shown.push(...body.results);
      next = body.next;
    }
    expect(shown).toHaveLength(14);
    expect(shown).toEqual((await app.get(`/whole?ordering=${order}`)).body);
  },
);
