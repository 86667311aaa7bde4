import { beforeEach, describe, expect, test } from 'vitest';
import { ModelSerializer, ModelViewSet, SerializerField, ValidationError } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';
import { controller, outcome } from '../viewsets/library.js';

const { models, useDatabase, Prisma } = await loadSchema(`
  model Entry {
    id        Int       @id @default(autoincrement())
    title     String
    note      String    @default("x")
    /// @serializer({ writeOnly: true })
    pin       String    @default("1234")
    settings  Json
    rate      Decimal   @default(0)
    seenAt    DateTime? // postgresql: @db.Timestamp(6); mysql: @db.DateTime(6)
    updatedAt DateTime  @updatedAt
    labels    Label[]
    lines     Line[]
  }
  model Label {
    name    String  @id
    entries Entry[]
  }
  model Line {
    code    String @id
    text    String
    entryId Int
    entry   Entry  @relation(fields: [entryId], references: [id])
  }`);

class LineDto extends ModelSerializer(models.Line, { fields: ['code', 'text'] }) {}
class EntryDto extends ModelSerializer(models.Entry, {
  fields: ['id', 'title', 'note', 'pin', 'settings', 'seenAt', 'updatedAt', 'labels', 'lines'],
  extra: { lines: { serializer: () => LineDto } },
}) {}
const refuse = (value) => {
  if (value === ' a ') throw new ValidationError('No.', 'refused');
};
class StrictDto extends ModelSerializer(models.Entry, {
  fields: ['title', 'note', 'labels'],
  extra: { title: { allowBlank: false }, note: { validators: [refuse] }, labels: { maxLength: 3 } },
}) {}
class SecretDto extends ModelSerializer(models.Entry, {
  fields: ['title'],
  extra: { title: { writeOnly: true } },
}) {}

class SettingsDto {
  @SerializerField({ type: 'integer' }) size;
}
class NameDto extends ModelSerializer(models.Label, { fields: ['name'] }) {}
class NarrowDto extends ModelSerializer(models.Entry, {
  fields: ['settings', 'rate', 'labels'],
  extra: {
    settings: { serializer: () => SettingsDto },
    rate: { type: 'float' },
    labels: { serializer: () => NameDto },
  },
}) {}

const UPDATES = { actions: ['retrieve', 'update', 'partialUpdate'] };
const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { limits: { listItems: 3 } },
  controllers: [
    controller('entries', ModelViewSet(EntryDto, { bulk: true })),
    controller('strict', ModelViewSet(StrictDto, { name: 'strict', ...UPDATES })),
    controller('narrow', ModelViewSet(NarrowDto, { name: 'narrow', ...UPDATES })),
    controller('secret', ModelViewSet(SecretDto, { name: 'secret', ...UPDATES })),
  ],
}));

const LONG_AGO = new Date('2020-01-01T00:00:00Z');
const quoted = (sql) => (provider === 'mysql' ? sql.replaceAll('"', '`') : sql);

beforeEach(async () => {
  await db.clear();
  await db.prisma.label.create({ data: { name: 'spare' } });
  await db.prisma.entry.create({
    data: {
      title: '',
      note: ' a ',
      settings: Prisma.JsonNull,
      updatedAt: LONG_AGO,
      labels: { create: [...'abcd'].map((name) => ({ name })) },
      lines: { create: [' a', 'b', 'c', 'd'].map((code) => ({ code, text: '' })) },
    },
  });
  if (provider !== 'sqlite')
    await db.run(quoted(`UPDATE "Entry" SET "seenAt" = '2024-01-01 10:00:00.123456'`));
});

const shown = async () => (await app.get('/entries/1')).body;
const isWrite = (sql) => /^(?:UPDATE|INSERT|DELETE)/.test(sql);

describe('a value that is sent back as it was shown', () => {
  test.each([
    ['PUT', (body) => app.put('/entries/1', body)],
    ['bulk PATCH', (body) => app.patch('/entries', [body])],
  ])('is taken by %s, whatever we would infer, and nothing is written', async (_, send) => {
    const before = await shown();
    let answer;
    const queries = await db.queriesOf(async () => (answer = await send(before)));
    expect([answer.status, [answer.body].flat()]).toEqual([200, [before]]);
    expect(queries.filter(isWrite)).toEqual([]);
  });

  test('is left out of the UPDATE of its neighbour', async () => {
    const body = { ...(await shown()), title: 'New' };
    const updates = (await db.queriesOf(() => app.put('/entries/1', body))).filter(isWrite);
    expect(
      updates.map((sql) =>
        / SET (.*) WHERE /
          .exec(sql)[1]
          .match(/\w+(?=["`] =)/g)
          .sort(),
      ),
    ).toEqual([['title', 'updatedAt']]);
  });

  test('is taken from a form too', async () => {
    const { status, body } = await app.patch('/entries/1', new URLSearchParams({ title: '', note: ' a ' }));
    expect([status, body.title, body.note]).toEqual([200, '', ' a ']);
  });

  test('is still held to declared rules and to validators', async () => {
    expect(outcome(await app.put('/strict/1', (await app.get('/strict/1')).body))).toEqual([
      400,
      { title: ['blank'], note: ['refused'], labels: ['max_length'] },
    ]);
  });

  test('is written after all if another request has changed it since it was read', async () => {
    const entries = app.of(EntryDto);
    const instance = await db.prisma.entry.update({ where: { id: 1 }, data: { note: 'mine' } });
    await db.prisma.entry.update({ where: { id: 1 }, data: { title: 'Theirs', note: 'theirs' } });
    expect(await entries.save({ title: 'Mine', note: 'mine' }, { instance })).toMatchObject({
      title: 'Mine',
      note: 'mine',
    });
  });
});

test.each([
  ['blank text', { note: '' }, { note: ['blank'] }],
  ['a long list with another row', { labels: ['a', 'b', 'c', 'spare'] }, { labels: ['max_length'] }],
  ['a long list with a repeat', { labels: ['a', 'b', 'c', 'c'] }, { labels: ['max_length'] }],
  ['a longer list', { labels: ['a', 'b', 'c', 'd', 'spare'] }, { labels: ['max_length'] }],
  [
    'a long list with a new child',
    { lines: ['b', 'c', 'd', 'e'].map((code) => ({ code, text: 'x' })) },
    { lines: { non_field_errors: ['max_length'] } },
  ],
])('%s that is not what is stored is refused', async (_, body, errors) => {
  expect(outcome(await app.patch('/entries/1', body))).toEqual([400, errors]);
});

test('a write-only value is spared nothing, and a right guess looks like any other write', async () => {
  expect(outcome(await app.patch('/secret/1', { title: '' }))).toEqual([400, { title: ['blank'] }]);
  const { body } = await app.patch('/entries/1', { pin: '1234', title: '' });
  expect(body.updatedAt).not.toBe(LONG_AGO.toISOString());
});

test.each([
  ['a list of keys', { labels: ['a'] }],
  ['a child', { lines: [{ code: ' a' }, { code: 'b' }, { code: 'c' }, { code: 'd', text: 'New' }] }],
  ['a list of children', { lines: [{ code: 'b' }] }],
])('a change to %s alone renews the parent, in one UPDATE of it', async (_, body) => {
  const queries = await db.queriesOf(() => app.patch('/entries/1', body));
  expect(queries.filter((sql) => /^UPDATE \S*Entry["`] /.test(sql))).toHaveLength(1);
  expect((await shown()).updatedAt).not.toBe(LONG_AGO.toISOString());
});

test('what a field cannot show of its column survives a PUT of the GET', async () => {
  const rate = provider === 'sqlite' ? '1.5' : '0.12345678901234567891';
  const before = await db.prisma.entry.update({
    where: { id: 1 },
    data: { settings: { size: 1, old: true }, rate },
  });
  expect((await app.put('/narrow/1', (await app.get('/narrow/1')).body)).status).toBe(200);
  expect(await db.prisma.entry.findFirst()).toEqual(before);
});

test('a bulk PATCH renews only the parents whose children have changed', async () => {
  await db.prisma.entry.create({ data: { title: 'Two', settings: {}, updatedAt: LONG_AGO } });
  const { body } = await app.patch('/entries', [
    { id: 1, lines: (await shown()).lines },
    { id: 2, lines: [{ code: 'e', text: 'New' }] },
  ]);
  expect(body.map(({ updatedAt }) => updatedAt === LONG_AGO.toISOString())).toEqual([true, false]);
});
