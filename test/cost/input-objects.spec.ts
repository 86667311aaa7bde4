import { describe, expect, test } from 'vitest';
import { Controller, Post } from '@nestjs/common';
import { BeforeValidate, ValidBody } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { models, provider } from '../support/database.js';
import { BookDto, ChapterDto, dto, nested, outcome, times, useLibrary, viewset } from '../writes/support.js';

const db = useLibrary();
const TOO_MANY = { non_field_errors: ['too_many_objects'] };
const chapters = (count) => times(count, (position) => ({ position, title: 'x' }));
const book = (title, count) => ({ title, author: 1, chapters: chapters(count) });

@Controller('checks')
class Checks {
  @Post()
  check(@ValidBody(BookDto) data) {
    return { chapters: data.chapters.length };
  }
}

const controllers = [viewset('books', BookDto, { bulk: true }), Checks];

describe('a limit of ten', () => {
  const app = useApp({ db, controllers, options: { limits: { inputObjects: 10 } } });

  test('counts the object, its references and every level', async () => {
    const input = { ...book('A', 3), tags: [1, 2] };
    input.chapters[0].footnotes = times(3, (index) => ({ mark: `m${index}` }));
    expect((await app.post('/books', input)).status).toBe(201);
    input.chapters[1].footnotes = [{ mark: 'more' }];
    expect(outcome(await app.post('/books', input))).toEqual([400, TOO_MANY]);
  });

  test.each([
    ['a create', 'POST', '/books', book('A', 9)],
    ['a bulk create', 'POST', '/books', [book('A', 4), book('B', 3)]],
    ['a bulk update', 'PATCH', '/books', [{ id: 1, chapters: chapters(10) }]],
    ['a bulk delete', 'DELETE', '/books', times(11, (index) => index + 1)],
    [
      'JSON text in a form',
      'POST',
      '/books',
      new URLSearchParams({ chapters: JSON.stringify(chapters(10)) }),
    ],
    ['@ValidBody', 'POST', '/checks', book('A', 9)],
  ])('refuses %s before any query', async (_, method, path, body) => {
    const send = async () => expect(outcome(await app.send(method, path, body))).toEqual([400, TOO_MANY]);
    expect(await db.queriesOf(send)).toEqual([]);
  });

  test('holds for validate', async () => {
    expect(codes((await app.of(BookDto).validate(book('A', 9))).errors)).toEqual(TOO_MANY);
  });

  test('holds for what a hook makes of the input', async () => {
    class Blank extends BookDto {
      @BeforeValidate()
      fill({ length }) {
        return book('A', length);
      }
    }
    expect(codes((await app.of(Blank).validate({ length: 11 })).errors)).toEqual({ chapters: TOO_MANY });
  });
});

describe('a stored list that is past the limits', () => {
  const app = useApp({ db, controllers, options: { limits: { inputObjects: 10, listItems: 5 } } });

  test('can be sent back, and cannot grow', async () => {
    await db.prisma.book.create({ data: { title: 'A', authorId: 1, chapters: { create: chapters(20) } } });
    const { body } = await app.get('/books/1');
    expect((await app.put('/books/1', body)).body).toEqual(body);
    body.chapters.push({ position: 20, title: 'x' });
    expect((await app.put('/books/1', body)).codes).toEqual({
      chapters: { non_field_errors: ['max_length'] },
    });
  });
});

describe('the default', () => {
  const app = useApp({ db, controllers });
  const roomy = useApp({ db, options: { limits: { listItems: 2000 } } });
  const stated = useApp({ db, options: { limits: { inputObjects: 60_000 } } });
  const empty = (count) => times(count, () => ({}));
  /** Input that is within the limit gets the errors of its fields instead. */
  const isRefused = async (serializer, input) =>
    JSON.stringify((await serializer.validate(input, { many: true })).errors).includes('too_many_objects');

  test('refuses 1,000 rows of 150 children each', async () => {
    const input = times(1000, () => ({ chapters: empty(150) }));
    const send = async () => expect(outcome(await app.post('/books', input))).toEqual([400, TOO_MANY]);
    expect(await db.queriesOf(send)).toEqual([]);
  });

  test('admits 1,000 rows of ten children, with an author and six tags', async () => {
    const input = times(1000, () => ({ author: 1, tags: times(6, () => 1), chapters: empty(10) }));
    expect(await isRefused(app.of(BookDto), input)).toBe(false);
  });

  test('admits fewer rows on SQLite, where other writes wait for them', async () => {
    const input = times(1000, () => ({ chapters: times(10, () => ({ footnotes: empty(3) })) }));
    expect(await isRefused(app.of(BookDto), input)).toBe(provider === 'sqlite');
    expect(await isRefused(stated.of(BookDto), input)).toBe(false);
  });

  test('grows with listItems', async () => {
    const input = times(1000, () => ({ chapters: empty(provider === 'sqlite' ? 20 : 70) }));
    expect([await isRefused(app.of(BookDto), input), await isRefused(roomy.of(BookDto), input)]).toEqual([
      true,
      false,
    ]);
  });

  test("makes room for a field's own maxLength", async () => {
    const Long = dto(models.Book, ['title', 'chapters'], {
      chapters: nested(ChapterDto, { maxLength: 70_000 }),
    });
    expect(await isRefused(app.of(Long), [{ chapters: empty(70_000) }])).toBe(false);
  });
});
