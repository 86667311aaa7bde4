import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { cursor, MethodField, ModelSerializer, ReadOnlyModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { walk } from '../support/pages.js';
import { loadSchema } from '../support/schema.js';

const schema = (keyType, foreignType) => `
  model Team {
    code    String   @id // postgresql: @db.${keyType}
    name    String
    players Player[]
  }
  model Player {
    id       Int    @id
    teamCode String // postgresql: @db.${foreignType}
    team     Team   @relation(fields: [teamCode], references: [code])
  }`;

const tables = (key, foreign) =>
  `CREATE TABLE "Team" (code ${key} PRIMARY KEY, name text NOT NULL);
   CREATE TABLE "Player" (id integer PRIMARY KEY, "teamCode" ${foreign} NOT NULL REFERENCES "Team" (code))`;
const mysql = (collation) =>
  tables(`varchar(9) COLLATE ${collation}`, `varchar(9) COLLATE ${collation}`).replaceAll('"', '`');

const CASES = [
  {
    name: 'case',
    spellings: ['red', 'RED', 'Red', 'BLUE'],
    schema: schema('Citext', 'Citext'),
    tables: {
      postgresql: ['CREATE EXTENSION citext', tables('citext', 'citext')],
      mysql: mysql('utf8mb4_general_ci'),
      sqlite: tables('text COLLATE NOCASE', 'text'),
    },
  },
  {
    name: 'padding',
    spellings: ['red', 'red ', 'red  ', 'blue '],
    schema: schema('Char(6)', 'VarChar(6)'),
    tables: {
      postgresql: tables('char(6)', 'varchar(6)'),
      mysql: mysql('utf8mb4_bin'),
      sqlite: tables('text COLLATE RTRIM', 'text COLLATE RTRIM'),
    },
  },
];
for (const each of CASES) Object.assign(each, await loadSchema(each.schema, { tables: each.tables }));

describe.each(CASES)(
  'a foreign key that differs from its key in $name',
  ({ models, useDatabase, spellings }) => {
    class NameDto extends ModelSerializer(models.Team, { fields: ['name'] }) {}
    class PlayerDto extends ModelSerializer(models.Player, {
      fields: ['id', 'team'],
      extra: { team: { serializer: () => NameDto, readOnly: true } },
    }) {}
    class TeamDto extends ModelSerializer(models.Team, { fields: ['name', 'players'] }) {
      @MethodField({ select: { _count: { select: { players: true } } } })
      size(team) {
        return team._count.players;
      }
    }

    @Controller('players')
    class PlayersController extends ReadOnlyModelViewSet(PlayerDto, {
      filter: { team: ['exact', 'in'], 'team.name': ['exact'] },
      ordering: ['team.name'],
      pagination: cursor(),
    }) {}
    @Controller('teams')
    class TeamsController extends ReadOnlyModelViewSet(TeamDto, { filter: ['players'] }) {}

    const db = useDatabase();
    const app = useApp(() => ({ db, controllers: [PlayersController, TeamsController] }));
    const teams = [
      { name: 'Blues', players: [4], size: 1 },
      { name: 'Greens', players: [], size: 0 },
      { name: 'Reds', players: [1, 2, 3], size: 3 },
    ];
    const players = ['Reds', 'Reds', 'Reds', 'Blues'].map((name, index) => ({
      id: index + 1,
      team: { name },
    }));

    beforeAll(async () => {
      const data = teams.map(({ name }) => ({ name, code: name.slice(0, -1).toLowerCase() }));
      await db.prisma.team.createMany({ data });
      await db.prisma.player.createMany({
        data: spellings.map((teamCode, index) => ({ id: index + 1, teamCode })),
      });
    });

    test.each([1, 10, 100])('loads rows, lists and counts for pages of %i', async (size) => {
      expect(await walk(app, `/players?page_size=${size}`)).toEqual(players);
      expect(await walk(app, `/teams?page_size=${size}`)).toEqual(teams);
    });

    test('loads them for one row', async () => {
      expect((await app.get('/players/4')).body).toEqual(players[3]);
      expect((await app.get('/teams/red')).body).toEqual(teams[2]);
    });

    test("loads them for a handler's own rows", async () => {
      const [ownPlayers, ownTeams] = [
        await db.prisma.player.findMany({ orderBy: { id: 'asc' } }),
        await db.prisma.team.findMany({ orderBy: { name: 'asc' } }),
      ];
      expect(await app.of(PlayerDto).serialize(ownPlayers)).toEqual(players);
      expect(await app.of(TeamDto).serialize(ownTeams)).toEqual(teams);
    });

    test.each([
      ['team=red', [1, 2, 3]],
      [`team=${spellings[3]}`, [4]],
      [`team__in=blue,${spellings[1]},red`, [1, 2, 3, 4]],
      ['team__name=Reds', [1, 2, 3]],
      ['ordering=team__name&page_size=1', [4, 1, 2, 3]],
      ['ordering=-team__name&page_size=1', [1, 2, 3, 4]],
    ])('?%s', async (query, ids) => {
      expect((await walk(app, `/players?${query}`)).map(({ id }) => id)).toEqual(ids);
    });

    test('filters parents by such a child', async () => {
      expect(await walk(app, '/teams?players=4')).toEqual([teams[0]]);
    });

    test('takes as many queries for many such rows as for a few', async () => {
      const count = async () =>
        (
          await db.queriesOf(() =>
            Promise.all(['/teams', '/players?page_size=100'].map((path) => app.get(path))),
          )
        ).length;
      const before = await count();
      const codes = Array.from({ length: 20 }, (_, index) => `t${index}`);
      await db.prisma.team.createMany({ data: codes.map((code) => ({ code, name: code })) });
      const respell = (code) => (spellings[1] === 'RED' ? code.toUpperCase() : `${code} `);
      await db.prisma.player.createMany({
        data: codes.map((code, index) => ({ id: 10 + index, teamCode: respell(code) })),
      });
      expect(await count()).toBe(before);
      expect(
        (await app.get('/teams?page_size=100')).body.results.filter(({ size }) => size === 1),
      ).toHaveLength(21);
    });
  },
);

describe('keys that the database tells apart', () => {
  const { models, useDatabase } = CASES[1];
  class TeamDto extends ModelSerializer(models.Team, { fields: ['name', 'players'] }) {}
  const db = useDatabase();
  const app = useApp(() => ({ db }));

  test('keep their own rows', async () => {
    for (const [id, code] of ['red', 'RED'].entries())
      await db.prisma.team.create({ data: { code, name: String(id), players: { create: { id } } } });
    const rows = await app.of(TeamDto).findMany({ orderBy: { name: 'asc' } });
    expect((await app.of(TeamDto).serialize(rows)).map(({ players }) => players)).toEqual([[0], [1]]);
  });
});
