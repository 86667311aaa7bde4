import { beforeEach, describe, expect, test } from 'vitest';
import { ModelSerializer } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';
import { viewset } from './support.js';

const { models, useDatabase } = await loadSchema(`
  model Tick {
    at   DateTime @id // postgresql: @db.Timestamp(6); mysql: @db.DateTime(6)
    code String   @unique
    note String
  }

  model Reading {
    sensor Int      @default(1)
    at     DateTime // postgresql: @db.Timestamp(6); mysql: @db.DateTime(6)
    code   String   @unique
    note   String

    @@id([sensor, at])
  }`);

const db = useDatabase();
const time = (micro) =>
  provider === 'sqlite' ? `2020-01-02T03:04:05.678${micro}+00:00` : `2020-01-02 03:04:05.678${micro}`;

describe.each([
  ['a key with microseconds', models.Tick],
  ['a composite key with microseconds', models.Reading],
])('%s', (_, model) => {
  class Dto extends ModelSerializer(model, { fields: 'all' }) {}
  const app = useApp(() => ({
    db,
    options: { scopes: { [model.name]: { note: { not: 'hidden' } } } },
    controllers: [
      viewset('rows', Dto, { lookup: 'code', etag: true }),
      viewset('open', Dto, { lookup: 'code' }),
    ],
  }));
  const rows = () => db.prisma[model.delegate].findMany({ orderBy: { code: 'asc' } });
  const stored = async () => (await rows()).map(({ code, note }) => `${code} ${note}`);

  // The key of `a` is just what Prisma reads of all three.
  beforeEach(async () => {
    await db.clear();
    const table = provider === 'mysql' ? model.name : `"${model.name}"`;
    await db.run(
      `INSERT INTO ${table} (at, code, note) VALUES ('${time('')}', 'a', '-'), ('${time('123')}', 'b', '-'), ('${time('456')}', 'c', '-')`,
    );
  });

  test('PATCH by another column changes that row alone, and that column too', async () => {
    expect((await app.patch('/rows/b', { code: 'bb', note: 'new' })).body).toMatchObject({
      code: 'bb',
      note: 'new',
    });
    expect(await stored()).toEqual(['a -', 'bb new', 'c -']);
  });

  test('PUT of a GET works under If-Match, and a stale tag is refused', async () => {
    const { body, headers } = await app.get('/rows/b');
    const put = () => app.put('/rows/b', { ...body, note: 'new' }, { 'if-match': headers.get('etag') });
    expect([(await put()).status, (await put()).status]).toEqual([200, 412]);
    expect(await stored()).toEqual(['a -', 'b new', 'c -']);
  });

  test('DELETE removes that row alone', async () => {
    expect((await app.delete('/rows/b')).status).toBe(204);
    expect(await stored()).toEqual(['a -', 'c -']);
  });

  test('the row cannot be moved out of scope', async () => {
    expect((await app.patch('/open/b', { note: 'hidden' })).status).toBe(403);
  });

  test('rows of one millisecond can trade their unique values', async () => {
    const [, b, c] = await rows();
    await app.of(Dto).save(
      [
        { code: 'c', note: 'was b' },
        { code: 'b', note: 'was c' },
      ],
      { instance: [b, c] },
    );
    expect(await stored()).toEqual(['a -', 'b was c', 'c was b']);
  });

  test('rows of one millisecond are each completed with their own values', async () => {
    await app.patch('/rows/b', { note: 'new' });
    const partial = (await rows()).map(({ note, ...rest }) => rest);
    expect((await app.of(Dto).serialize(partial)).map(({ note }) => note)).toEqual(['-', 'new', '-']);
  });
});
