import { expect, test } from 'vitest';
import fc from 'fast-check';
import { ModelSerializer } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { BookDto, useLibrary, viewset } from '../writes/support.js';
import { base64, clock, day, duration, float, instant, int32, int64, json, money, text } from './values.js';

const db = useLibrary();
class SampleDto extends ModelSerializer(models.Sample, { fields: 'all' }) {}
const app = useApp({ db, controllers: [viewset('samples', SampleDto), viewset('books', BookDto)] });
const RUNS = { seed: 3, numRuns: 20 };

async function expectPutOfGetToChangeNothing(path, stored) {
  const [before, { body }] = [await stored(), await app.get(path)];
  expect((await app.put(path, body)).body).toEqual(body);
  expect(await stored()).toEqual(before);
}

test('a row of every column type is stored as sent, and PUT of its GET changes nothing', async () => {
  const columns = {
    text: text(),
    short: text(5),
    whole: int32,
    big: int64,
    real: float,
    money,
    flag: fc.boolean(),
    moment: instant,
    day,
    clock,
    span: duration,
    meta: json,
    blob: base64,
    status: fc.constantFrom('DRAFT', 'PUBLISHED'),
  };
  const samples = fc.record(
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, fc.option(values)])),
  );
  const property = fc.asyncProperty(samples, async (sample) => {
    const { body } = await app.post('/samples', sample);
    expect(body).toMatchObject(JSON.parse(JSON.stringify(sample)));
    await expectPutOfGetToChangeNothing(`/samples/${body.id}`, () =>
      db.prisma.sample.findUnique({ where: { id: body.id } }),
    );
  });
  await fc.assert(property, RUNS);
});

test('children can be kept, dropped, added and shuffled in any way, and PUT of the GET then changes nothing', async () => {
  let { body: book } = await app.post('/books', { title: 'Dune', author: 1 });
  const order = fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 });
  const property = fc.asyncProperty(
    fc.array(fc.boolean(), { maxLength: 6 }),
    order,
    order,
    fc.subarray([1, 2]),
    async (keeps, positions, codes, tags) => {
      const chapters = keeps.map((keep, at) => ({
        ...(keep && book.chapters[at] && { id: book.chapters[at].id }),
        position: positions[at],
        title: 'x',
        code: `c${codes[at]}`,
        footnotes: [{ mark: `m${codes[at]}` }],
      }));
      const { status, body } = await app.put('/books/1', { ...book, tags, chapters });
      expect(status).toBe(200);
      book = body;
      const sorted = (list) => list.toSorted((a, b) => a.position - b.position);
      expect([book.tags, sorted(book.chapters)]).toMatchObject([tags, sorted(chapters)]);
      await expectPutOfGetToChangeNothing('/books/1', () =>
        db.prisma.chapter.findMany({ include: { footnotes: true }, orderBy: { id: 'asc' } }),
      );
    },
  );
  await fc.assert(property, RUNS);
});
