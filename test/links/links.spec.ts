import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, Get, Param } from '@nestjs/common';
import {
  Ctx,
  HyperlinkField,
  MethodField,
  ModelSerializer,
  ReadOnlyModelViewSet,
  RouteName,
  SerializerField,
} from 'nest-serializers';
import { dtoOf, stockLibrary } from '../output/library.js';
import { startupError, useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { models, useDatabase } from '../support/database.js';
import { CountryDto, PublisherDto, shopModule } from './shop.js';

const readOnly = (model, options) => ReadOnlyModelViewSet(dtoOf(model, { fields: 'all' }), options);

@Controller('tags')
class TagsController extends readOnly(models.Tag, { lookup: 'label' }) {}

@Controller('authors')
class AuthorsController extends readOnly(models.Author) {}

@Controller('books')
class BooksController extends readOnly(models.Book) {}

@Controller('pages')
class PagesController {
  @Get('by/:writer/:title') @RouteName('cover') cover(@Param() params) {
    return { ...params };
  }
  @Get('people/:key') @RouteName('person') person() {}
  @Get('home') @RouteName('home') home(@Ctx() ctx) {
    return [
      ctx.reverse('home'),
      ctx.reverse('book-list'),
      ctx.reverse('book-detail', { id: 7n }),
      ctx.reverse('cover', { writer: 'a/b', title: 'é?' }),
    ];
  }
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  imports: [shopModule()],
  controllers: [TagsController, AuthorsController, BooksController, PagesController],
}));
beforeAll(() => stockLibrary(db.prisma));

describe('a link', () => {
  test.each(['a b', 'a/b', '50%', 'é', 'a?b#c', 'a+b', '%41', 'a.json', 'a;b=c', 'null', '🙂'])(
    'to the row %j leads to it, and names it in input',
    async (code) => {
      await db.prisma.country.create({ data: { code, name: 'Odd' } });
      const { url } = await app.of(CountryDto).serialize({ code });
      expect((await app.get(url)).body).toEqual({ url: app.url + url, code, name: 'Odd' });
      expect((await app.of(PublisherDto).validate({ name: 'New', country: url })).data.country.code).toBe(
        code,
      );
    },
  );

  test.each(['', '.', '..'])('is null for the row %j, which no path can name', async (code) => {
    expect(await app.of(CountryDto).serialize({ code, name: 'Odd' })).toEqual({
      url: null,
      code,
      name: 'Odd',
    });
  });

  test.each([
    ['/countries/no', 'no'],
    ['/countries/no/', 'no'],
    ['https://elsewhere.example/countries/no?a=1#b', 'no'],
    [null, null],
    ['', null],
    ['/countries/xx', 'does_not_exist'],
    ['/countries/%00', 'does_not_exist'],
    ['/countries/%zz', 'no_match'],
    ['/publishers/1', 'incorrect_match'],
    ['/countries', 'incorrect_match'],
    ['/nowhere/no', 'no_match'],
    ['countries/no', 'no_match'],
    ['no', 'no_match'],
    [1, 'incorrect_type'],
    [['/countries/no'], 'incorrect_type'],
  ])('%j in input gives %j', async (country, expected) => {
    const { data, errors } = await app.of(PublisherDto).validate({ name: 'New', country });
    expect(errors ? codes(errors.country).join() : data.country && data.country.code).toBe(expected);
  });

  test.each(['abc', '2147483648', '1e20'])(
    'to the key %s, which the column cannot hold, names no row',
    async (key) => {
      const books = app.of(dtoOf(models.Book, { fields: ['author'], hyperlinked: true }));
      expect(codes((await books.validate({ author: `/authors/${key}` })).errors)).toEqual({
        author: ['does_not_exist'],
      });
    },
  );
});

describe('hyperlinked', () => {
  test("makes links of relations, by each viewset's lookup, and null of none", async () => {
    const books = app.of(
      dtoOf(models.Book, { exclude: ['isbn', 'price', 'status', 'updatedAt'], hyperlinked: true }),
    );
    const output = await books.serialize({ id: 2 });
    expect(output).toEqual({
      url: '/books/2',
      id: 2,
      title: 'Beta',
      author: '/authors/1',
      publisher: null,
      tags: ['/tags/ice'],
    });
    expect((await books.validate(output, { instance: { id: 2 } })).data.tags).toEqual([
      { id: 2, label: 'ice' },
    ]);
  });

  test('holds in the objects that depth nests', async () => {
    const books = app.of(dtoOf(models.Book, { fields: ['publisher'], hyperlinked: true, depth: 1 }));
    expect(await books.serialize({ id: 1 })).toEqual({
      publisher: { url: '/publishers/1', id: 1, name: 'Fjord', country: '/countries/no' },
    });
  });

  test('yields to the options of a field', async () => {
    const extra = { url: { link: 'person' }, author: { link: false }, tags: { slug: 'label' } };
    const books = app.of(dtoOf(models.Book, { fields: ['url', 'author', 'tags'], hyperlinked: true, extra }));
    expect(await books.serialize({ id: 2 })).toEqual({ url: '/pages/people/2', author: 1, tags: ['ice'] });
  });

  test('needs no query for a link that the foreign key gives', async () => {
    const book = await db.prisma.book.findFirst();
    const books = app.of(dtoOf(models.Book, { fields: ['url', 'author', 'publisher'], hyperlinked: true }));
    expect(await db.queriesOf(() => books.serialize(book))).toEqual([]);
  });
});

describe('a named route', () => {
  class BookDto extends ModelSerializer(models.Book, {
    fields: ['author'],
    extra: { author: { link: 'person' } },
  }) {
    @HyperlinkField({ route: 'cover', params: { writer: 'author.name' } }) cover;
    @HyperlinkField({ route: 'publisher-detail', params: { id: 'publisher' } }) house;
    @HyperlinkField({ route: 'book-list' }) all;
    @MethodField() home(_, ctx) {
      return ctx.reverse('home');
    }
  }

  test('is filled from sources', async () => {
    const output = await app.of(BookDto).serialize({ id: 2 });
    expect(output).toEqual({
      author: '/pages/people/1',
      cover: '/pages/by/Ann/Beta',
      house: null,
      all: '/books',
      home: '/pages/home',
    });
    expect((await app.get(output.cover)).body).toEqual({ writer: 'Ann', title: 'Beta' });
    expect((await app.of(BookDto).validate({ author: '/pages/people/2' })).data.author.name).toBe('Bob');
  });

  test('is filled from the properties of a plain object', async () => {
    class HitDto {
      @HyperlinkField({ route: 'book-detail', params: { id: 'book.id' } }) url;
      @SerializerField({ model: models.Tag, link: true }) tag;
    }
    expect(await app.of(HitDto).serialize({ book: { id: 1 }, tag: 'sea' })).toEqual({
      url: '/books/1',
      tag: '/tags/sea',
    });
  });

  test('is given by ctx.reverse', async () => {
    const paths = ['/pages/home', '/books', '/books/7', '/pages/by/a%2Fb/%C3%A9%3F'];
    expect((await app.get('/pages/home')).body).toEqual(paths.map((path) => app.url + path));
  });

  test.each([
    ['hom', "ctx.reverse: no route is named 'hom'. Did you mean 'home'?"],
    ['person', "ctx.reverse: route 'person' needs the parameter 'key'."],
  ])('ctx.reverse(%j) says what is wrong', async (route, message) => {
    class Dto {
      @MethodField() link(_, ctx) {
        return ctx.reverse(route);
      }
    }
    await expect(app.of(Dto).serialize({})).rejects.toThrow(message);
  });

  test('may have the name of another, until a link needs it', async () => {
    const twice = (dto) =>
      ['First', 'Second'].map((name) => {
        @Controller(name)
        class ViewSet extends ReadOnlyModelViewSet(dto) {}
        return Object.defineProperty(ViewSet, 'name', { value: name });
      });
    expect(await startupError({ db, controllers: twice(dtoOf(models.Country, { fields: 'all' })) })).toBe(
      'The app started.',
    );
    expect(await startupError({ db, controllers: twice(CountryDto) })).toBe(
      "CountryDto.url: both First and Second have a route named 'country-detail'. Give one of them another name.",
    );
  });
});
