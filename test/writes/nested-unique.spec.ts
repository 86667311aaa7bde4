import { describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { BookDto, outcome, times, useLibrary, viewset } from './support.js';

const app = useApp({ db: useLibrary(), controllers: [viewset('books', BookDto)] });

const CHAPTERS = [
  { position: 1, title: 'One', code: 'a', footnotes: [{ mark: '*' }, { mark: '+' }] },
  { position: 2, title: 'Two', code: 'b' },
];
const create = async (title = 'Dune', chapters = CHAPTERS) =>
  (await app.post('/books', { title, author: 1, chapters })).body;
const patch = (chapters) => app.patch('/books/1', { chapters });

describe('unique values among children', () => {
  test.each([
    [
      'a new child takes those of one that goes',
      [{ position: 1, title: 'New', code: 'a', footnotes: [{ mark: '*' }] }],
      [[1, 'a']],
    ],
    [
      'a new child takes those that another gives up',
      [
        { position: 1, title: 'New', code: 'a' },
        { id: 1, position: 7, code: 'z' },
      ],
      [
        [7, 'z'],
        [1, 'a'],
      ],
    ],
    [
      'two children trade a nullable one',
      [
        { id: 1, code: 'b' },
        { id: 2, code: 'a' },
      ],
      [
        [1, 'b'],
        [2, 'a'],
      ],
    ],
    [
      'two children trade both',
      [
        { id: 1, position: 2, code: 'b' },
        { id: 2, position: 1, code: 'a' },
      ],
      [
        [2, 'b'],
        [1, 'a'],
      ],
    ],
    [
      'children move up by one',
      [
        { id: 1, position: 2 },
        { id: 2, position: 3 },
      ],
      [
        [2, 'a'],
        [3, 'b'],
      ],
    ],
    [
      'grandchildren trade',
      [
        {
          id: 1,
          footnotes: [
            { id: 1, mark: '+' },
            { id: 2, mark: '*' },
          ],
        },
      ],
      [[1, 'a']],
    ],
    [
      'a value goes to the child of a sibling',
      [
        { id: 2, footnotes: [{ mark: '*' }] },
        { id: 1, footnotes: [] },
      ],
      [
        [1, 'a'],
        [2, 'b'],
      ],
    ],
  ])('%s', async (_, chapters, expected) => {
    await create();
    const { status, body } = await patch(chapters);
    expect([status, body.chapters.map(({ position, code }) => [position, code])]).toEqual([200, expected]);
  });

  test('forty children are reversed, and then rotated', async () => {
    await create(
      'Dune',
      times(40, (at) => ({ position: at, title: 'x', code: `c${at}` })),
    );
    for (const place of [(at) => 39 - at, (at) => (at + 1) % 40]) {
      const { body } = await patch(
        times(40, (at) => ({ id: at + 1, position: place(at), code: `c${place(at)}` })),
      );
      expect(body.chapters.map(({ position }) => position)).toEqual(times(40, place));
    }
  });

  test.each([
    [
      'two new ones',
      [
        { position: 8, title: 'x' },
        { position: 8, title: 'y' },
      ],
      { 1: { non_field_errors: ['unique'] } },
    ],
    [
      'a new one and one that stays',
      [{ position: 8, title: 'x', code: 'a' }, { id: 1 }],
      { 0: { code: ['unique'] } },
    ],
    [
      'a changed one and one that stays',
      [{ id: 1 }, { id: 2, position: 1 }],
      { 1: { non_field_errors: ['unique'] } },
    ],
    [
      'cousins',
      [
        { id: 1, footnotes: [{ mark: 'n' }] },
        { id: 2, footnotes: [{ mark: 'n' }] },
      ],
      { 1: { footnotes: { 0: { mark: ['unique'] } } } },
    ],
  ])('%s collide', async (_, chapters, codes) => {
    await create();
    expect(outcome(await patch(chapters))).toEqual([400, { chapters: codes }]);
  });

  test('the children of a parent that is not saved yet collide too', async () => {
    const { codes } = await app.post('/books', {
      title: 'Dune',
      author: 1,
      chapters: times(2, () => ({ position: 1, title: 'x' })),
    });
    expect(codes).toEqual({ chapters: { 1: { non_field_errors: ['unique'] } } });
  });
});
