import { beforeEach, describe, expect, test } from 'vitest';
import { ModelSerializer, ModelViewSet, SerializerField } from 'nest-serializers';
import { dtoOf, stockLibrary } from '../output/library.js';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { controller } from '../viewsets/library.js';

const ChapterDto = dtoOf(models.Chapter, { fields: ['url', 'position', 'title'], hyperlinked: true });
const BookDto = dtoOf(models.Book, {
  fields: ['title', 'chapters'],
  extra: { chapters: { serializer: () => ChapterDto } },
});
const FootnoteDto = dtoOf(models.Footnote, { fields: ['mark', 'chapter'], hyperlinked: true });

class ShownFootnoteDto extends ModelSerializer(models.Footnote, { fields: ['mark'] }) {
  @SerializerField({ serializer: () => ChapterDto, link: true }) chapter;
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [
    controller('books', ModelViewSet(BookDto, { actions: ['retrieve', 'update'] })),
    controller('books/:title/chapters', ModelViewSet(ChapterDto, { parents: { title: 'book.title' } })),
    controller('footnotes', ModelViewSet(FootnoteDto)),
    controller('shown', ModelViewSet(ShownFootnoteDto, { name: 'shown' })),
  ],
}));
beforeEach(async () => {
  await db.clear();
  await stockLibrary(db.prisma);
});

describe('a link to a nested route', () => {
  test('names its row', async () => {
    const chapter = `${app.url}/books/Alpha/chapters/2`;
    expect((await app.post('/footnotes', { mark: '*', chapter })).body).toEqual({ mark: '*', chapter });
  });

  test('names no row under another parent', async () => {
    const { codes } = await app.post('/footnotes', { mark: '*', chapter: '/books/Beta/chapters/2' });
    expect(codes).toEqual({ chapter: ['does_not_exist'] });
  });
});

test('a relation that is shown as an object and written as a link takes either', async () => {
  const { body } = await app.post('/shown', { mark: '*', chapter: '/books/Alpha/chapters/2' });
  expect(body.chapter).toEqual({ url: `${app.url}/books/Alpha/chapters/2`, position: 1, title: 'One' });
  expect((await app.post('/shown', { mark: '+', chapter: body.chapter })).body.chapter).toEqual(body.chapter);
});

describe('nested items that show a link and no key', () => {
  test('are told apart by it', async () => {
    const { body } = await app.get('/books/1');
    const [two, one] = body.chapters;
    const chapters = [{ ...two, title: 'Second' }, one];
    expect((await app.put('/books/1', { title: 'Alpha', chapters })).body).toEqual({
      title: 'Alpha',
      chapters,
    });
  });

  test.each([
    ['/books/Alpha/chapters/99', 'does_not_exist'],
    ['/books/1', 'incorrect_match'],
  ])('are refused for the link %s', async (url, code) => {
    const chapters = [{ url, position: 1, title: 'One' }];
    const { codes } = await app.put('/books/1', { title: 'Alpha', chapters });
    expect(codes).toEqual({ chapters: { 0: { url: [code] } } });
  });
});
