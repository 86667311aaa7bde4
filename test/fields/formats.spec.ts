import { expect, test } from 'vitest';
import { cursor, MethodField, Upload } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { models, useDatabase } from '../support/database.js';
import { dtoWith, saidAtStart } from '../support/declare.js';
import { described } from '../support/fits.js';
import { dto, viewset } from '../writes/support.js';

const db = useDatabase();

class Sample extends dtoWith(models.Sample, ['id', 'moment', 'day', 'money'], {
  exact: { source: 'moment', readOnly: true, format: 'iso-8601' },
}) {
  @MethodField({ select: { moment: true } })
  passed({ moment }) {
    return moment;
  }
}

const app = useApp({
  db,
  options: {
    timeZone: 'Asia/Shanghai',
    formats: { datetime: '%Y-%m-%d %H:%M', date: '%d/%m/%Y', decimal: 'number' },
  },
  controllers: [viewset('samples', Sample, { defaultOrdering: 'moment', pagination: cursor({ size: 1 }) })],
});

test("the module's formats hold for every field without its own, and lose nothing that is stored", async () => {
  const send = described(app.nest, app);
  const moments = [new Date('2024-03-01T16:30:01.001Z'), new Date('2024-03-01T16:30:02.002Z')];
  await db.prisma.sample.createMany({
    data: moments.map((moment) => ({ moment, day: new Date('2024-03-01'), money: '1.50' })),
  });
  const {
    results: [first],
    next,
  } = (await send('GET', '/samples')).body;
  const shown = '2024-03-02 00:30';
  expect(first).toMatchObject({
    moment: shown,
    passed: shown,
    exact: moments[0].toISOString(),
    day: '01/03/2024',
    money: 1.5,
  });
  expect((await send('PUT', `/samples/${first.id}`, first)).body).toEqual(first);
  expect((await app.get(next)).body.results[0].exact).toBe(moments[1].toISOString());
});

test('a list under distinct is a set', async () => {
  const meta = { type: 'list', child: { choices: ['a', 'b'] }, distinct: true, minLength: 2 };
  const sets = app.of(dto(models.Sample, ['meta'], { meta }));
  expect((await sets.validate({ meta: ['b', 'a', 'b'] })).data).toEqual({ meta: ['b', 'a'] });
  expect(codes((await sets.validate({ meta: ['a', 'a'] })).errors)).toEqual({ meta: ['min_length'] });
  expect(codes((await sets.validate({ meta: ['a', 'c'] })).errors)).toEqual({
    meta: { 1: ['invalid_choice'] },
  });
});

const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');

test.each([
  [PNG, 'image/png', 'image/png'],
  [PNG, 'application/octet-stream', 'image/png'],
  [PNG, 'image/jpeg', 'image/png'],
  [Buffer.from('a,b\n1,2\n'), 'text/csv', 'text/csv'],
  [Buffer.from('<script>alert(1)</script>'), 'image/png', undefined],
  [Buffer.from('%PDF-1.7\n'), 'image/png', undefined],
  [Buffer.from('MZ\0\0'), 'text/csv', undefined],
])('under checkBytes, file %# has the type of its content', async (bytes, claimed, type) => {
  const blob = { type: 'file', contentTypes: ['image/*', 'text/csv'], checkBytes: true };
  const { data, errors } = await app
    .of(dto(models.Sample, ['blob'], { blob }))
    .validate({ blob: new Upload('f', claimed, bytes) });
  expect(data?.blob.contentType ?? codes(errors)).toEqual(type ?? { blob: ['invalid_content_type'] });
});

test.each([
  [{ datetime: '%Q' }, "unknown format directive '%Q'"],
  [{ decimal: 'float' }, "unknown format of decimals: 'float'"],
  [{ uuid: 'hex' }, "unknown type in formats: 'uuid'"],
])('the formats %j are refused at start-up', async (formats, message) => {
  expect(await saidAtStart({ db, options: { formats } })).toContain(message);
});
