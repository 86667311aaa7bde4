import { beforeEach, expect, test } from 'vitest';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(
  `
  model Clinic {
    code   String  @id // postgresql: @db.Citext
    visits Visit[]
  }
  model Ward {
    site   String // postgresql: @db.Citext
    number Int
    visits Visit[]
    @@id([site, number])
  }
  model Visit {
    id     Int    @id @default(autoincrement())
    site   String // postgresql: @db.Citext
    number Int?
    clinic Clinic @relation(fields: [site], references: [code], onDelete: NoAction)
    ward   Ward?  @relation(fields: [site, number], references: [site, number], onDelete: NoAction)
  }`,
  { before: { postgresql: 'CREATE EXTENSION citext' } },
);

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [viewSetAt('visits', dtoOf(models.Visit, { fields: 'all' }))],
}));

beforeEach(async () => {
  await db.clear();
  await db.prisma.clinic.create({ data: { code: 'North' } });
  await db.prisma.ward.createMany({
    data: ['north', 'NORTH', 'South'].map((site, number) => ({ site, number })),
  });
});

const visit = (site, number) => app.post('/visits', { clinic: 'North', ward: { site, number } });

test('rows that spell a shared column differently agree only where it is citext', async () => {
  expect((await visit('north', 0)).status).toBe(provider === 'postgresql' ? 201 : 400);
  expect((await visit('South', 2)).codes).toEqual({ ward: ['mismatch'] });
});

if (provider === 'postgresql')
  test('a stored spelling of citext survives a PUT of the GET, and a move within the clinic', async () => {
    const stored = await db.prisma.visit.create({ data: { site: 'nOrTh', number: 0 } });
    expect((await app.put('/visits/1', (await app.get('/visits/1')).body)).status).toBe(200);
    expect(await db.prisma.visit.findMany()).toEqual([stored]);
    expect((await app.patch('/visits/1', { ward: { site: 'north', number: 1 } })).status).toBe(200);
    expect(await db.prisma.visit.findMany()).toEqual([{ ...stored, number: 1 }]);
  });
