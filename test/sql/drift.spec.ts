import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Serializers } from 'nest-serializers';
import { startLoggedApp } from '../support/report.js';
import { loadSchema } from '../support/schema.js';
import { isOurs, usesSql } from '../support/ways.js';
import { dto, nested, viewset } from '../writes/support.js';

// The tables are not what the schema says. Prisma's queries get by, since they compare columns only with parameters.
const { models, useDatabase } = await loadSchema(
  `
  model Team {
    id      String   @id
    name    String
    players Player[]
  }
  model Kit {
    id      Int      @id
    colour  String
    players Player[]
  }
  model Player {
    id     Int    @id
    name   String
    teamId String
    team   Team   @relation(fields: [teamId], references: [id])
    kitId  Int
    kit    Kit    @relation(fields: [kitId], references: [id])
  }`,
  {
    tables: {
      postgresql: `
        CREATE TABLE "Team" (id uuid PRIMARY KEY, name text NOT NULL);
        CREATE TABLE "Kit" (id int NOT NULL, colour text NOT NULL);
        CREATE TABLE "Player" (id int PRIMARY KEY, name text NOT NULL, "teamId" text NOT NULL, "kitId" int NOT NULL);`,
    },
  },
);

const TEAM = '0a0a0a0a-0000-4000-8000-000000000001';
const shown = (model, fields) => nested(dto(model, fields), { readOnly: true });
const PlayerDto = dto(models.Player, ['id', 'name', 'team', 'kit'], {
  team: shown(models.Team, ['name']),
  kit: shown(models.Kit, ['colour']),
});
const KitOnlyDto = dto(models.Player, ['id', 'kit'], { kit: shown(models.Kit, ['colour']) });
const player = (name) => ({ id: 1, name, team: { name: 'Owls' }, kit: { colour: 'red' } });

describe.runIf(usesSql)('a database that differs from its schema', () => {
  const db = useDatabase();
  beforeAll(() =>
    db.run(`
      INSERT INTO "Team" VALUES ('${TEAM}', 'Owls');
      INSERT INTO "Kit" VALUES (1, 'red'), (2, 'blue'), (2, 'blue');
      INSERT INTO "Player" VALUES (1, 'Ada', '${TEAM}', 1), (2, 'Bo', '${TEAM}', 2);`),
  );

  async function start() {
    const controllers = [
      viewset('players', PlayerDto, { actions: ['retrieve', 'partialUpdate'] }),
      viewset('kits', KitOnlyDto, { actions: ['list'] }),
    ];
    const app = await startLoggedApp({ db, controllers });
    onTestFinished(() => app.close());
    return app;
  }

  test('a join that it refuses is read by Prisma, and the log says so once', async () => {
    const app = await start();
    for (let round = 0; round < 2; round++) expect((await app.get('/players/1')).body).toEqual(player('Ada'));
    expect(app.logs.filter(({ message }) => message.includes('refused a read'))).toHaveLength(1);
  });

  test('that join does not end a transaction', async () => {
    const app = await start();
    const output = await app.nest.get(Serializers).transaction(async (tx) => {
      await tx.player.update({ where: { id: 1 }, data: { name: 'Ida' } });
      const serializer = app.of(PlayerDto);
      return serializer.serialize(await serializer.findMany({ take: 1 }));
    });
    expect(output).toEqual([player('Ida')]);
    expect((await app.get('/players/1')).body).toEqual(player('Ida'));
  });

  test('a transaction does use the joins that have worked', async () => {
    const app = await start();
    await app.get('/kits');
    const queries = await db.queriesOf(() =>
      app.nest.get(Serializers).transaction(() => app.of(KitOnlyDto).findMany({ take: 1 })),
    );
    expect(queries.filter(isOurs)).toHaveLength(1);
  });

  test('a key that it does not keep unique repeats no row', async () => {
    expect((await (await start()).get('/kits')).body).toEqual([
      { id: 1, kit: { colour: 'red' } },
      { id: 2, kit: { colour: 'blue' } },
    ]);
  });
});
