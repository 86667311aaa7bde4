import { beforeEach, expect, test } from 'vitest';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';
import { controller, outcome } from '../viewsets/library.js';

// `code` and `name` compare blind to case, and `exact` does not.
const BLIND = {
  postgresql: 'citext',
  mysql: 'varchar(20) COLLATE utf8mb4_unicode_ci',
  sqlite: 'TEXT COLLATE NOCASE',
}[provider];
const EXACT = provider === 'mysql' ? 'varchar(20) COLLATE utf8mb4_bin' : 'TEXT';
const SERIAL = {
  postgresql: 'serial PRIMARY KEY',
  mysql: 'int AUTO_INCREMENT PRIMARY KEY',
  sqlite: 'INTEGER PRIMARY KEY AUTOINCREMENT',
}[provider];

const { models, useDatabase } = await loadSchema(
  `
  model Team {
    code    String   @id // postgresql: @db.Citext
    exact   String?  @unique
    players Player[]
    @@map("team")
  }
  model Player {
    id       Int    @id @default(autoincrement())
    name     String @unique // postgresql: @db.Citext
    teamCode String @map("team_code") // postgresql: @db.Citext
    team     Team   @relation(fields: [teamCode], references: [code])
    @@map("player")
  }`,
  {
    before: { postgresql: 'CREATE EXTENSION citext' },
    tables: [
      `CREATE TABLE team (code ${BLIND} NOT NULL PRIMARY KEY, exact ${EXACT} UNIQUE)`,
      `CREATE TABLE player (id ${SERIAL}, name ${BLIND} NOT NULL UNIQUE, team_code ${BLIND} NOT NULL REFERENCES team (code))`,
    ],
  },
);

const dto = (model, fields, extra) => class Dto extends ModelSerializer(model, { fields, extra }) {};
const serve = (path, Dto) => controller(path, ModelViewSet(Dto, { name: path, bulk: true }));
const CodeDto = dto(models.Team, ['code']);
const NameDto = dto(models.Player, ['name']);

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [
    serve('keys', dto(models.Player, ['name', 'team'])),
    serve('columns', dto(models.Player, ['name', 'teamCode'])),
    serve('slugs', dto(models.Player, ['name', 'team'], { team: { slug: 'exact' } })),
    serve(
      'objects',
      dto(models.Player, ['name', 'team'], { team: { serializer: () => CodeDto, allowCreate: true } }),
    ),
    serve('teams', dto(models.Team, ['code', 'players'], { players: { serializer: () => NameDto } })),
  ],
}));

beforeEach(async () => {
  await db.clear();
  await db.prisma.team.create({ data: { code: 'red', exact: 'red', players: { create: { name: 'ann' } } } });
  await db.prisma.team.create({ data: { code: 'blue', exact: 'Red' } });
});

const players = (field, values) => values.map((value, index) => ({ name: `p${index}`, [field]: value }));
const SPELLINGS = ['red', 'RED', 'Blue', 'Red', 'BLUE'];

test.each([
  ['keys', 'team', SPELLINGS],
  ['columns', 'teamCode', SPELLINGS],
  ['objects', 'team', SPELLINGS.map((code) => ({ code }))],
])('one request may name a row in several spellings, as %s', async (path, field, values) => {
  expect((await app.post(`/${path}`, players(field, values))).status).toBe(201);
  expect(await db.prisma.player.count({ where: { team: { code: 'blue' } } })).toBe(2);
  expect(await db.prisma.team.count()).toBe(2);
});

test('a spelling that the database does not take for the same names nothing', async () => {
  expect(outcome(await app.post('/slugs', players('team', ['red', 'RED', 'Red', 'réd'])))).toEqual([
    400,
    { 1: { team: ['does_not_exist'] }, 3: { team: ['does_not_exist'] } },
  ]);
});

test('spellings that differ to the database name their own rows', async () => {
  await app.post('/slugs', players('team', ['Red', 'red']));
  const rows = await db.prisma.player.findMany({ where: { id: { gt: 1 } }, orderBy: { id: 'asc' } });
  expect(rows.map(({ teamCode }) => teamCode)).toEqual(['blue', 'red']);
});

test('the queries do not grow with the rows, only with the spellings of one', async () => {
  await db.prisma.team.createMany({
    data: Array.from({ length: 50 }, (_, index) => ({ code: `t${index}` })),
  });
  const count = async (from, to) => {
    const codes = Array.from({ length: to - from }, (_, index) => [
      `t${from + index}`,
      `T${from + index}`,
    ]).flat();
    const input = codes.map((team, index) => ({ name: `${from}-${index}`, team }));
    return (await db.queriesOf(async () => expect((await app.post('/keys', input)).status).toBe(201))).length;
  };
  expect(await count(5, 50)).toBe(await count(0, 5));
});

test('two spellings of a new row create it once', async () => {
  const { status } = await app.post('/objects', players('team', [{ code: 'green' }, { code: 'GREEN' }]));
  expect([status, await db.prisma.team.count()]).toEqual([201, 3]);
});

test('so do more spellings than have a round of their own', async () => {
  const spelling = (_, bits) => ({
    code: [...'purple'].map((letter, at) => ((bits >> at) & 1 ? letter.toUpperCase() : letter)).join(''),
  });
  const { status } = await app.post('/objects', players('team', Array.from({ length: 64 }, spelling)));
  expect([status, await db.prisma.team.count()]).toEqual([201, 3]);
  expect(await db.prisma.player.count({ where: { team: { code: 'purple' } } })).toBe(64);
});

test('a child that is named in another spelling stays the same row', async () => {
  expect((await app.patch('/teams/red', { players: [{ name: 'ANN' }] })).status).toBe(200);
  expect(await db.prisma.player.findMany()).toEqual([{ id: 1, name: 'ANN', teamCode: 'red' }]);
});

test('a unique value is taken in every spelling', async () => {
  const input = ['ann', 'ANN', 'bob'].map((name) => ({ name, team: 'red' }));
  expect(outcome(await app.post('/keys', input))).toEqual([
    400,
    { 0: { name: ['unique'] }, 1: { name: ['unique'] } },
  ]);
});

test('a bulk request that names one row in two spellings has a duplicate', async () => {
  expect(outcome(await app.delete('/teams', ['blue', 'BLUE']))).toEqual([
    400,
    { 1: { code: ['duplicate'] } },
  ]);
});
