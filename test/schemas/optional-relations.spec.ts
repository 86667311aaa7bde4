import { beforeEach, describe, expect, test } from 'vitest';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { ModelSerializer } from 'nest-serializers';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { startupReport } from '../support/report.js';
import { loadSchema } from '../support/schema.js';

const SCHEMA = `model Person {
    id    Int    @id @default(autoincrement())
    cards Card[]
    desks Desk[]
  }
  model Desk {
    personId Int
    number   Int
    person   Person @relation(fields: [personId], references: [id])
    cards    Card[]
    lamps    Lamp[]
    @@id([personId, number])
  }
  model Lamp {
    id       Int   @id @default(autoincrement())
    personId Int
    number   Int?
    desk     Desk? @relation(fields: [personId, number], references: [personId, number], onDelete: Restrict, onUpdate: Restrict)
  }
  model Card {
    id       Int     @id @default(autoincrement())
    personId Int
    number   Int?
    person   Person? @relation(fields: [personId], references: [id])
    desk     Desk?   @relation(fields: [personId, number], references: [personId, number], onDelete: Restrict, onUpdate: Restrict)
  }`;

const withCode = (code) => [expect.objectContaining({ code })];

const schemas = [];
for (const mode of ['foreignKeys', 'prisma'])
  schemas.push([mode, await loadSchema(SCHEMA, { datasource: `relationMode = "${mode}"` })]);

describe.each(schemas)(
  'an optional relation over a required column, with relationMode %s',
  (mode, { models, useDatabase }) => {
    class CardDto extends ModelSerializer(models.Card, { fields: ['id', 'person'] }) {}
    const personWith = (cards) => dtoOf(models.Person, { fields: ['id', 'cards'], extra: { cards } });
    const db = useDatabase();
    const app = useApp(() => ({
      db,
      controllers: [
        viewSetAt('cards', CardDto),
        viewSetAt('seated', dtoOf(models.Card, { fields: ['personId', 'person', 'desk'] }), {
          name: 'seated',
        }),
        viewSetAt('people', personWith({})),
        viewSetAt('owners', personWith({ serializer: () => CardDto }), { name: 'owner' }),
        viewSetAt('strict', personWith({ serializer: () => CardDto, onOmit: 'delete' }), { name: 'strict' }),
      ],
    }));
    beforeEach(async () => {
      await db.clear();
      await db.prisma.person.create({ data: { cards: { create: {} } } });
    });

    test('is required, and takes no null', async () => {
      expect((await app.post('/cards', {})).body).toEqual({ person: withCode('required') });
      expect((await app.patch('/cards/1', { person: null })).body).toEqual({ person: withCode('null') });
      expect((await app.post('/cards', { person: 1 })).status).toBe(201);
    });

    test('is not required where another field fills the column', async () => {
      expect((await app.post('/seated', { personId: 1 })).body).toEqual({
        personId: 1,
        person: 1,
        desk: null,
      });
    });

    test('takes null where one of its columns does', async () => {
      expect((await app.patch('/seated/1', { desk: null })).status).toBe(200);
    });

    test('is described so', async () => {
      const { schemas } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build()).components;
      const input = schemas[Object.keys(schemas).find((name) => /^CardDto(Input|Request)$/.test(name))];
      expect([input.required, input.properties.person.nullable]).toEqual([['person'], undefined]);
      expect(!!schemas.CardDto.properties.person.nullable).toBe(mode === 'prisma');
      expect((await app.send('OPTIONS', '/cards')).body.actions.POST.person.required).toBe(true);
    });

    test.each(['/people/1', '/owners/1'])('refuses to leave a child out at %s', async (path) => {
      expect((await app.patch(path, { cards: [] })).status).toBe(400);
      expect(await db.prisma.card.count()).toBe(1);
    });

    test("deletes that child under onOmit: 'delete'", async () => {
      expect((await app.patch('/strict/1', { cards: [] })).body).toEqual({ id: 1, cards: [] });
      expect(await db.prisma.card.count()).toBe(0);
    });

    test.each([
      [{ fields: 'all' }, /Dto.desk: is optional, but only it fills the required Lamp.personId/],
      [{ fields: ['id', 'personId', 'desk'] }, /^$/],
      [{ fields: 'all', extra: { desk: { required: true } } }, /^$/],
    ])('gets a warning if it alone can fill that column: %j', async (options, expected) => {
      const controllers = [viewSetAt('lamps', dtoOf(models.Lamp, options))];
      expect((await startupReport({ db, controllers })).text).toMatch(expected);
    });

    test("gets a warning for onOmit: 'detach'", async () => {
      const controllers = [viewSetAt('people', personWith({ onOmit: 'detach' }))];
      const { error, text } = await startupReport({ db, controllers });
      expect([error, text]).toEqual([
        undefined,
        expect.stringContaining('Dto.cards: Card.person has a required'),
      ]);
    });
  },
);
