import { request } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { Controller, Post } from '@nestjs/common';
import { SerializerField, ValidBody } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { BookDto, column, dto, times, useLibrary, viewset } from '../writes/support.js';

const db = useLibrary();
let onLabel = () => undefined;
const Tag = dto(models.Tag, ['id', 'label'], { label: { validators: [(...args) => onLabel(...args)] } });
const Shelf = dto(models.Shelf, ['id', 'name']);

class Words {
  @SerializerField({ type: 'list', child: { type: 'string' }, maxLength: 50_000 }) words;
}

@Controller('words')
class WordsController {
  @Post()
  count(@ValidBody(Words) { words }) {
    return { count: words.length, isInOrder: words.every((word, index) => word === String(index)) };
  }
}

const app = useApp({
  db,
  controllers: [
    viewset('tags', Tag, { bulk: true }),
    viewset('shelves', Shelf, { bulk: true }),
    WordsController,
  ],
});
const labels = (count) => times(count, (index) => ({ label: `t${index}` }));
/** Stands for a millisecond of computing. */
const compute = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);

describe('other work gets a turn', () => {
  test('during validation', async () => {
    let seen = 0;
    let seenAtTurn;
    onLabel = () => {
      if (!seen++) seenAtTurn = setImmediate().then(() => seen);
      compute();
    };
    expect((await app.of(Tag).validate(labels(100), { many: true })).valid).toBe(true);
    expect(await seenAtTurn).toBeLessThan(100);
  });

  test('between the statements of a save', async () => {
    const books = app.of(BookDto);
    const chapters = times(150, (position) => ({ position, title: 'x' }));
    const instance = await books.save({ title: 'A', author: 1, chapters });
    // Each takes the position of the next, so no two can share a statement.
    const changed = times(150, (index) => ({ id: index + 1, position: index + 1 }));
    let sent = 0;
    let sentAtTurn;
    db.prisma.$on('query', ({ query }) => {
      if (/^UPDATE \S*Chapter/.test(query) && !sent++) sentAtTurn = setImmediate().then(() => sent);
    });
    await books.save({ chapters: changed }, { instance });
    expect([sent, (await sentAtTurn) < 150]).toEqual([150, true]);
  });
});

test('validation stops when its client has gone, and nothing is written', async () => {
  const client = request(`${app.url}/tags`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
  });
  let seen = 0;
  const closed = new Promise((resolve) => {
    onLabel = (_, ctx) => {
      if (!seen++) {
        ctx.request.socket.once('close', resolve);
        client.destroy();
      }
      compute();
    };
  });
  client.on('error', () => undefined).end(JSON.stringify(labels(1000)));
  await closed;
  // Validation that was still going on would have seen more by the next turn.
  for (let before = -1; before < seen; await setImmediate()) before = seen;
  expect(seen).toBeLessThan(1000);
  expect(await db.prisma.tag.count()).toBe(2);
});

test('rows with no unique value of their own are created together, and come back in order', async () => {
  const input = times(300, (index) => ({ name: `s${index}` }));
  let created;
  const queries = await db.queriesOf(async () => (created = (await app.post('/shelves', input)).body));
  expect(queries.length).toBeLessThan(10);
  expect(created).toEqual(input.map((shelf, index) => ({ id: index + 1, ...shelf })));
  expect(await column(db.prisma.shelf, 'name')).toEqual(input.map(({ name }) => name));
});

describe('a form of many entries', () => {
  const part = (index) => `--b\r\nContent-Disposition: form-data; name="words"\r\n\r\n${index}\r\n`;
  const MULTIPART = { 'content-type': 'multipart/form-data; boundary=b' };

  test.each([199, 200, 201, 202, 401, 35_000])('keeps all of %i parts', async (count) => {
    const { body } = await app.post('/words', `${times(count, part).join('')}--b--\r\n`, MULTIPART);
    expect(body).toEqual({ count, isInOrder: true });
  });

  test('is refused if it is cut short', async () => {
    expect((await app.post('/words', times(500, part).join(''), MULTIPART)).codes).toEqual({
      detail: 'parse_error',
    });
  });

  test('is refused if its names make more objects than its size warrants', async () => {
    const form = new URLSearchParams(times(6000, (index) => [index + '.a'.repeat(30), '']));
    expect((await app.post('/words', form)).status).toBe(413);
  });
});
