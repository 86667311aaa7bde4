import { beforeEach } from 'vitest';
import { Controller } from '@nestjs/common';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { models, useDatabase } from '../support/database.js';

export const dto = (model, fields, extra = {}) => class extends ModelSerializer(model, { fields, extra }) {};
export const nested = (serializer, options = {}) => ({ serializer: () => serializer, ...options });

/** A viewset at `/<path>`, with no pages. */
export function viewset(path, serializer, options = {}) {
  @Controller(path)
  class Resource extends ModelViewSet(serializer, { name: path, pagination: false, ...options }) {}
  return Resource;
}

export const FootnoteDto = dto(models.Footnote, ['id', 'mark']);
export const ChapterDto = dto(models.Chapter, ['id', 'position', 'title', 'code', 'footnotes'], {
  footnotes: nested(FootnoteDto),
});
export const BookDto = dto(models.Book, ['id', 'title', 'isbn', 'author', 'tags', 'chapters'], {
  chapters: nested(ChapterDto),
});

/** A database that starts each test with nothing but the authors Ann (1) and Bo (2), and the tags red (1) and blue (2). */
export function useLibrary(clientOptions) {
  const db = useDatabase(clientOptions);
  beforeEach(async () => {
    await db.clear();
    await db.prisma.author.createMany({ data: [{ name: 'Ann' }, { name: 'Bo' }] });
    await db.prisma.tag.createMany({ data: [{ label: 'red' }, { label: 'blue' }] });
  });
  return db;
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const outcome = ({ status, codes }) => [status, codes];
export const statuses = (responses) => responses.map(({ status }) => status).sort();
export const column = async (delegate, name) =>
  (await delegate.findMany({ orderBy: { id: 'asc' } })).map((row) => row[name]);

/** Holds those who `pass()` until `count` of them have come, and nobody after that. */
export function barrier() {
  let waiting = [];
  let missing = 0;
  return {
    expect: (count) => (missing = count),
    async pass() {
      if (missing === 0) return;
      if (--missing > 0) return new Promise((resolve) => waiting.push(resolve));
      for (const resolve of waiting) resolve();
      waiting = [];
    },
  };
}

/** Lets a test put one step of its own between a request's validation and its save. */
export function interlude() {
  let step;
  return {
    set: (next) => (step = next),
    async run() {
      const next = step;
      step = undefined;
      await next?.();
    },
  };
}
