import { describe, expect, test } from 'vitest';
import { ModelSerializer } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { dto, nested, outcome, viewset } from './support.js';

const db = useDatabase();
const all = (model) => class extends ModelSerializer(model, { fields: 'all' }) {};
const holding = (meta) => dto(models.Sample, ['id', 'meta'], { meta });
const app = useApp({
  db,
  controllers: [
    viewset('samples', all(models.Sample), { bulk: true }),
    viewset('gauges', all(models.Gauge)),
    viewset(
      'accounts',
      dto(models.Account, ['id', 'wallets'], {
        wallets: nested(dto(models.Wallet, ['id', 'code', 'settings'])),
      }),
    ),
    viewset('bigints', holding({ type: 'dict', child: { type: 'bigint' } })),
    viewset('decimals', holding({ type: 'list', child: { type: 'decimal', decimalPlaces: 2 } })),
    viewset('dates', holding({ type: 'list', child: { type: 'date' } })),
    viewset('bytes', holding({ type: 'dict', child: { type: 'bytes' } })),
  ],
});

const JSON_TYPE = { 'content-type': 'application/json' };
const stored = async (path, values) => {
  const { status, body, codes } = await app.post(path, values);
  return status === 201 ? (await app.get(`${path}/${body.id}`)).body : [status, codes];
};

describe('a Json column', () => {
  test('takes null as SQL NULL, and keeps an inner null', async () => {
    const { id } = await stored('/samples', { meta: { a: 1 } });
    const table = provider === 'mysql' ? 'Sample' : '"Sample"';
    await app.patch(`/samples/${id}`, { meta: null });
    expect(await db.prisma.$queryRawUnsafe(`SELECT id FROM ${table} WHERE meta IS NULL`)).toContainEqual({
      id,
    });
    expect((await app.patch(`/samples/${id}`, { meta: { a: null } })).body.meta).toEqual({ a: null });
  });

  test.each([
    '{}',
    '[]',
    '[null]',
    '[1,"a",{"b":[]}]',
    '""',
    '"text"',
    '"null"',
    '"123"',
    '"{\\"a\\":1}"',
    '"JsonNull"',
    '"DbNull"',
    '"2024-01-01T00:00:00.000Z"',
    '0',
    '1.5',
    '-7',
    '3000000000',
    '1e+21',
    'true',
    'false',
    '{"":"é😀\\"\\\\"}',
    '{"__proto__":{"a":1}}',
    '[{"__proto__":1}]',
    '{"constructor":null}',
    '{"a":{"constructor":{"name":"x"}}}',
    '{"toJSON":1}',
    '{"$type":"DateTime","value":"x"}',
    '[{"$type":"Param","value":"x"}]',
    '{"a":{"$type":"Json","value":"1"}}',
    '{"$type":1}',
    '{"set":1}',
    '{"increment":1}',
    '{"values":1,"__prismaRawParameters__":true}',
    '{"s":1,"e":0,"d":[1]}',
    '{"toStringTag":"[object Decimal]"}',
  ])('keeps %s through create, update and a list', async (json) => {
    const read = async (id) => JSON.parse((await app.get(`/samples/${id}`)).text).meta;
    const expected = JSON.parse(json);
    const created = await app.post('/samples', `{"meta":${json}}`, JSON_TYPE);
    const listed = await app.post('/samples', `[{"meta":${json}},{"meta":"other"}]`, JSON_TYPE);
    expect([created.status, listed.status]).toEqual([201, 201]);
    await app.patch(`/samples/${listed.body[1].id}`, `{"meta":${json}}`, JSON_TYPE);
    for (const { id } of [created.body, ...listed.body])
      expect(Object.entries({ meta: await read(id) })).toEqual([['meta', expected]]);
  });

  test.each(['\u0000', '\ud800'])('keeps %j or refuses it, as the database does', async (meta) => {
    const { status, body } = await app.post('/samples', { meta });
    expect([
      [201, meta],
      [400, undefined],
    ]).toContainEqual([status, status === 201 ? body.meta : undefined]);
  });

  test('of a child may go from an object to the text of that object', async () => {
    const { id, wallets } = await stored('/accounts', { wallets: [{ code: 'a', settings: { a: 1 } }] });
    const { body } = await app.patch(`/accounts/${id}`, {
      wallets: [{ id: wallets[0].id, settings: '{"a":1}' }],
    });
    expect(body.wallets[0].settings).toBe('{"a":1}');
  });

  test('that is required refuses null', async () => {
    expect(outcome(await app.post('/accounts', { wallets: [{ code: 'b', settings: null }] }))).toEqual([
      400,
      { wallets: { 0: { settings: ['null'] } } },
    ]);
  });

  test.each([
    ['/bigints', { a: '9007199254740993' }],
    ['/decimals', ['10.50']],
    ['/dates', ['2024-03-30']],
    ['/bytes', { a: 'SGk=' }],
  ])('holds the typed items of %s', async (path, meta) => {
    expect((await stored(path, { meta })).meta).toEqual(meta);
  });
});

describe('a native type', () => {
  const only = (providers, ...rows) => (providers.includes(provider) ? rows : []);

  test.each([
    [
      '/samples',
      {
        text: '销售 😀',
        short: 'ab😀de',
        whole: -(2 ** 31),
        small: 32_767,
        big: '9223372036854775807',
        real: 0.1,
      },
    ],
    [
      '/samples',
      { big: '-9223372036854775808', money: '-999999.99', flag: false, real: 1e308, status: 'PUBLISHED' },
    ],
    [
      '/samples',
      {
        moment: '2024-03-31T01:30:00.123Z',
        day: '1969-12-31',
        clock: '23:59:59',
        span: '1 02:03:04',
        blob: 'AP8A',
      },
    ],
    ['/samples', { moment: '9999-12-31T23:59:59.999Z', day: '1000-01-01', blob: '' }],
    [
      '/gauges',
      {
        tiny: 255,
        single: 0.5,
        fixed: 'abc',
        address: '10.0.0.1',
        instant: '2024-03-31T01:30:00.123Z',
        digest: 'AAECAw==',
        amount: '0.000001',
      },
    ],
    ...only(
      ['postgresql'],
      ['/samples', { labels: ['a', 'b,"c'] }],
      ['/gauges', { history: [{ a: null }, [1], 'x', { $type: 'x' }] }],
    ),
  ])('in %s keeps %j', async (path, values) => {
    expect(await stored(path, values)).toMatchObject(values);
  });

  test.each([
    ['/samples', { whole: 2 ** 31 }, { whole: ['max_value'] }],
    ['/samples', { big: '9223372036854775808' }, { big: ['max_value'] }],
    ['/samples', { money: '1000000' }, { money: ['max_whole_digits'] }],
    ...only(
      ['postgresql', 'mysql'],
      ['/samples', { short: 'abcdef', small: 32_768 }, { short: ['max_length'], small: ['max_value'] }],
      ['/gauges', { fixed: 'abcd' }, { fixed: ['max_length'] }],
    ),
    ...only(
      ['postgresql'],
      ['/samples', { labels: ['abcdef'] }, { labels: { 0: ['max_length'] } }],
      ['/gauges', { address: 'nowhere' }, { address: ['invalid'] }],
      ['/gauges', { single: 1e39 }, { non_field_errors: ['overflow'] }],
      ['/gauges', { amount: '1e40' }, { amount: ['max_whole_digits'] }],
    ),
    ...only(
      ['mysql'],
      ['/gauges', { tiny: -1, digest: 'AAECAwQ=' }, { tiny: ['min_value'], digest: ['max_length'] }],
      ['/gauges', { single: 1e39 }, { single: ['overflow'] }],
      ['/gauges', { amount: '1e40' }, { amount: ['max_whole_digits'] }],
      ['/gauges', { prose: '销'.repeat(86) }, { prose: ['max_length'] }],
      ['/gauges', { instant: '1960-01-01T00:00:00Z' }, { instant: ['overflow'] }],
    ),
  ])('in %s refuses %j', async (path, values, codes) => {
    expect(await stored(path, values)).toEqual([400, codes]);
  });
});
