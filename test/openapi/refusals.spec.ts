import { expect, test } from 'vitest';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { ModelViewSet } from 'nest-serializers';
import { BookDto, ChapterDto, models, shelf, signIn } from '../clients/support.js';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { startApp } from '../support/app.js';

const db = shelf.useDatabase();
const WRITES = ['patch', 'post', 'put'];
const books = (dto = BookDto) => viewSetAt('books', dto);
const withChapters = (options) =>
  books(
    dtoOf(models.Book, {
      fields: ['title', 'org', 'chapters'],
      extra: { chapters: { serializer: () => ChapterDto, ...options } },
    }),
  );

class Scoped extends ModelViewSet(BookDto) {
  scope() {
    return { org: 'a' };
  }
}

test.each([
  ['nothing that could refuse', books(), {}, [], 201],
  ["the viewset's scope", viewSetAt('books', BookDto, {}, Scoped), {}, WRITES, 403],
  ["the module's scope", books(), { scopes: { Book: { org: 'a' } } }, WRITES, 403],
  ["a child's scope", books(), { scopes: { Chapter: { title: 'other' } } }, WRITES, 403],
  ["a relation's where", withChapters({ where: () => ({ title: 'other' }) }), {}, WRITES, 403],
  [
    "a relation's permissions",
    withChapters({ permissions: [{ hasPermission: () => false }] }),
    {},
    WRITES,
    403,
  ],
  ['onBegin', books(), { onBegin() {} }, ['delete', ...WRITES], 201],
])(
  'with %s, the document has a 403 for just the writes that can get one',
  async (_, books, options, methods, status) => {
    await db.clear();
    const app = await startApp({ db, controllers: [books], options, configure: signIn });
    const { paths } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
    const created = await app.post(
      '/books',
      { title: 'A', org: 'b', chapters: [{ title: 'x' }] },
      { 'x-org': 'a' },
    );
    await app.close();
    const refusing = Object.values(paths)
      .flatMap(Object.entries)
      .filter(([, { responses }]) => responses[403]);
    expect([refusing.map(([method]) => method).sort(), created.status]).toEqual([methods, status]);
  },
);
