import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as pause } from 'node:timers/promises';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { AfterSerialize, MethodField, ModelSerializer, ReadOnlyModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { BookDto, controller, fillLibrary, outcome } from './library.js';

const ROWS = 5000;
let rendered = 0;

class PublisherDto extends ModelSerializer(models.Publisher, { fields: ['id', 'name'] }) {}
class FullDto extends ModelSerializer(models.Book, {
  fields: ['title', 'price', 'publisher', 'tags'],
  extra: { publisher: { serializer: () => PublisherDto } },
}) {}
class HookedDto extends ModelSerializer(models.Book, { fields: ['id', 'title'] }) {
  @AfterSerialize()
  rename({ id, title }) {
    return { id, heading: title };
  }
}
class SampleDto extends ModelSerializer(models.Sample, { fields: ['text', 'whole', 'money', 'moment'] }) {}
class CategoryDto extends ModelSerializer(models.Category, { fields: ['id'] }) {
  @MethodField({ select: { id: true } })
  filler({ id }, { query }) {
    rendered++;
    if (query.get('fail') === String(id)) throw new Error('A row cannot be shown.');
    return 'x'.repeat(Number(query.get('fill')));
  }
}

const exported = (path, dto, options) =>
  controller(path, ReadOnlyModelViewSet(dto, { export: ['csv', 'ndjson'], ...options }));
const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [
    exported('books', FullDto, { filter: ['author'], search: ['title'], ordering: ['price'] }),
    exported('hooked', HookedDto, { filter: ['id'] }),
    exported('samples', SampleDto, { ordering: ['moment'] }),
    exported('many', CategoryDto, { ordering: ['name'] }),
    exported('closed', BookDto, { export: [] }),
  ],
}));

beforeAll(async () => {
  await fillLibrary(db);
  const data = Array.from({ length: ROWS }, (_, index) => ({ id: index + 1, name: `n${index % 3}` }));
  await db.prisma.category.createMany({ data });
});

describe('an export', () => {
  test('is the whole list as CSV, with columns for a nested object', async () => {
    const { text, headers } = await app.get('/books?format=csv&page_size=1&page=2');
    expect(text.split('\r\n')).toEqual([
      '\ufefftitle,price,publisher.id,publisher.name,tags',
      'Pizza,10.50,1,Acme,"[1,2]"',
      'Pasta at home,5.00,2,Zenith,[1]',
      'Deep pizza,20.00,,,[]',
      'Soup,5.00,1,Acme,[2]',
      '',
    ]);
    expect([headers.get('content-type'), headers.get('content-disposition')]).toEqual([
      'text/csv; charset=utf-8',
      'attachment; filename="book.csv"',
    ]);
  });

  test.each([
    [
      '/books?format=ndjson&search=pizza&ordering=-price&fields=title',
      '{"title":"Deep pizza"}\n{"title":"Pizza"}\n',
    ],
    ['/books?format=csv&author=2&fields=publisher.name', '\ufeffpublisher.name\r\n""\r\n'],
    ['/books?format=csv&search=nothing&fields=title', '\ufefftitle\r\n'],
    ['/books?format=ndjson&search=nothing', ''],
    ['/hooked?format=csv&id=4', '\ufeffid,heading\r\n4,Soup\r\n'],
  ])('%s is filtered, ordered and shaped', async (path, text) => {
    expect(await app.get(path)).toMatchObject({ status: 200, text });
  });

  test.each([
    ['/books?format=xml', 404, { detail: 'not_found' }],
    ['/closed?format=csv', 404, { detail: 'not_found' }],
    ['/books?format=csv&author=x', 400, { author: ['invalid_choice'] }],
    ['/many?format=csv&fail=1', 500, { statusCode: 500, message: 'Internal server error' }],
  ])('%s fails before it starts', async (path, status, codes) => {
    expect(outcome(await app.get(path))).toEqual([status, codes]);
  });
});

describe('a cell', () => {
  beforeEach(() => db.prisma.sample.deleteMany());

  test.each([
    [{ text: '=1+1' }, "'=1+1,,"],
    [{ text: '+1' }, "'+1,,"],
    [{ text: '-1' }, "'-1,,"],
    [{ text: ' @SUM(A1)' }, "' @SUM(A1),,"],
    [{ text: '＝1' }, "'＝1,,"],
    [{ text: '\t=1' }, `"'\t=1",,`],
    [{ text: 'a;=1' }, '"a;=1",,'],
    [{ text: 'say "hi",\nthen' }, '"say ""hi"",\nthen",,'],
    [{ text: '写得很清楚😀' }, '写得很清楚😀,,'],
    [{ whole: -1, money: '-2.5' }, ',-1,-2.50'],
  ])('of %j is written as %j', async (data, line) => {
    await db.prisma.sample.create({ data });
    expect((await app.get('/samples?format=csv&omit=moment')).text).toBe(
      `\ufefftext,whole,money\r\n${line}\r\n`,
    );
  });
});

describe('a long export', () => {
  const HEAVY = '/many?format=ndjson&fill=20000';
  const open = async (path) => (await once(get(app.url + path), 'response'))[0];

  /** The rows that have been rendered by the time that the server, though it answers others, renders no more. */
  async function settled() {
    for (let before = -1; before !== rendered; await app.get('/closed')) {
      before = rendered;
      await pause(150);
    }
    return rendered;
  }

  beforeEach(() => void (rendered = 0));

  test('has every row once, in one query for each batch', async () => {
    let text;
    const path = '/many?format=csv&ordering=-name&fields=id';
    const queries = await db.queriesOf(async () => ({ text } = await app.get(path)));
    const ids = Array.from({ length: ROWS }, (_, index) => index + 1);
    const expected = [0, 2, 1].flatMap((rest) => ids.filter((id) => id % 3 === rest));
    expect([text.trim().split('\r\n').slice(1).map(Number), queries.length]).toEqual([expected, 11]);
  });

  test('waits for a client that does not read, and goes on when it does', async () => {
    const response = await open(HEAVY);
    expect(await settled()).toBeLessThan(ROWS);
    await once(response.resume(), 'end');
    expect(rendered).toBe(ROWS);
  });

  test('stops when the client leaves', async () => {
    (await open(HEAVY)).destroy();
    expect(await settled()).toBeLessThan(ROWS);
  });

  test('is not run for HEAD', async () => {
    expect((await app.send('HEAD', '/many?format=csv')).headers.get('content-type')).toContain('text/csv');
    expect(await settled()).toBeLessThan(ROWS);
  });

  test.each(['csv', 'ndjson'])('that fails midway breaks the connection, as %s', async (format) => {
    await expect(app.get(`/many?format=${format}&fail=1200`)).rejects.toThrow();
    expect((await app.get('/closed')).status).toBe(200);
  });

  if (provider === 'sqlite') {
    test('fails, and does not run for ever, where stored values are not as Prisma compares them', async () => {
      await db.prisma.sample.createMany({ data: Array.from({ length: 600 }, () => ({})) });
      await db.prisma.$executeRaw`UPDATE Sample SET moment = '2021-01-01 00:00:00'`;
      await expect(app.get('/samples?format=csv&ordering=-moment')).rejects.toThrow();
    });
  }
});
