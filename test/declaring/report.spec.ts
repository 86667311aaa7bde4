import { describe, expect, test } from 'vitest';
import { Controller, Get, Injectable, Post } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import {
  Action,
  AfterSerialize,
  HyperlinkField,
  ModelSerializer,
  ModelViewSet,
  SerializerField,
  uniqueTogether,
  ValidateField,
  ValidateObject,
  ValidBody,
} from 'nest-serializers';
import { dtoOf } from '../output/library.js';
import { models, useDatabase } from '../support/database.js';
import { startLoggedApp, startupReport } from '../support/report.js';
import { serving, viewSetAt } from './serving.js';

const db = useDatabase();
const TagDto = dtoOf(models.Tag, { fields: 'all' });

/** The place that each item of a report starts with, and its first words. */
const itemsOf = (text) => text.match(/(?<=^ {2}- ).*/gm) ?? [];
const starting = (...starts) => starts.map((start) => expect.stringContaining(start));

class IsbnDto extends ModelSerializer(models.Book, { fields: ['id', 'isbn'] }) {}
const risky = () => viewSetAt('books', IsbnDto, { actions: ['update'] });
const BLANK = "IsbnDto.isbn: is optional and unique, and a blank is stored as ''";

describe('an app with many mistakes', () => {
  class InnerDto extends ModelSerializer(models.Tag, { fields: ['lable'] }) {}
  class BookDto extends ModelSerializer(models.Book, {
    fields: ['id', 'titel', 'isbn', 'autor', 'tags'],
    extra: { isbn: { maxLenght: 3, trim: 'no' }, tags: { serializer: () => InnerDto } },
  }) {
    @SerializerField({ source: 'author.nmae' }) writer;
    @ValidateField('nothing') check() {}
  }
  class AuthorDto extends ModelSerializer(models.Author, { exclude: ['mentr'], depht: 1 }) {
    @SerializerField() untyped;
  }
  class Missing {}

  @Controller('tags')
  class TagsController extends ModelViewSet(TagDto, {
    actions: ['list', 'lsit'],
    lookup: 'lbl',
    etga: true,
  }) {
    @Action({ detail: false }) create() {}
  }

  const parts = () => ({
    db,
    options: { locael: 'en', timeZone: 'Mars', scopes: { Bok: {}, Tga: {} }, permissions: [Missing] },
    controllers: [
      viewSetAt('books', BookDto, { filter: ['nope', 'writer'], ordering: ['neither'], search: ['isbn'] }),
      TagsController,
      serving(AuthorDto),
      viewSetAt('plain', class Plain {}),
    ],
  });
  const expected = [
    "SerializersModule: unknown option 'locael'",
    "SerializersModule: timeZone 'Mars'",
    'TagsController.create: @Action cannot take',
    "TagsController: unknown option 'etga'",
    "TagsController: unknown action 'lsit'",
    "TagsController: unknown column in lookup: 'lbl'",
    'PlainController: a viewset takes a DTO',
    'SerializersModule: a permission',
    "BookDto: unknown field 'titel'",
    "BookDto: unknown field 'autor'",
    "BookDto.check: unknown field in @ValidateField: 'nothing'",
    "BookDto.isbn: unknown option 'maxLenght'",
    "BookDto.isbn: option 'trim'",
    "BookDto.writer: source 'author.nmae'",
    "InnerDto: unknown field 'lable'",
    "BooksController: filter 'nope'",
    "BooksController: ordering 'neither'",
    "AuthorDto: unknown option 'depht'",
    "AuthorDto: unknown field in exclude: 'mentr'",
    'AuthorDto.untyped: has no column',
    'SerializersModule: scopes.Bok',
    'SerializersModule: scopes.Tga',
  ];

  test('hears of each once, in one report', async () => {
    const { error, logs } = await startupReport({ db, ...parts() });
    expect(error.name).toBe('DeclarationError');
    expect(itemsOf(error.message)).toEqual(starting(...expected));
    expect(logs).toEqual([{ level: 'error', message: error.message }]);
  });

  test('also where main.ts makes a Swagger document first', async () => {
    const configure = (nest) => SwaggerModule.createDocument(nest, new DocumentBuilder().build());
    const { error } = await startupReport({ ...parts(), configure });
    expect(itemsOf(error.message).sort()).toEqual(starting(...expected.toSorted()));
  });
});

test('mistakes in decorators wait for the report', async () => {
  class HookedDto extends TagDto {
    @ValidateObject({ mnay: true }) check() {}
    @AfterSerialize({ selcet: {} }) finish() {}
    @SerializerField() static shared;
  }
  @Controller('tags')
  class TagsController extends ModelViewSet(HookedDto, { permissions: { ship: [] } }) {
    @Action({ detail: false, pth: 'x' }) count() {}
    @Action({ detail: false, method: 'psot' }) ship() {}
    @Action() bare() {}
  }
  @Controller('plain')
  class PlainController {
    @Post() create(@ValidBody(TagDto, { parital: true }) data) {
      return data;
    }
  }
  const { error } = await startupReport({ db, controllers: [TagsController, PlainController] });
  expect(itemsOf(error.message).sort()).toEqual(
    starting(
      "HookedDto.check: unknown option 'mnay'",
      "HookedDto.finish: unknown option 'selcet'",
      'HookedDto.shared: decorate members that are not static',
      "SerializerPipe(Dto): unknown option 'parital'",
      'TagsController.bare: @Action takes its options',
      "TagsController.count: unknown option 'pth'",
      "TagsController.ship: unknown method 'psot'",
    ),
  );
});

describe('one mistake is one error', () => {
  class LinkingDto extends ModelSerializer(models.Tag, { fields: ['id'] }) {
    @HyperlinkField({ route: 'tag-detail' }) link;
  }
  const misspelt = {
    fields: ['titel', 'author'],
    extra: { title: { minLength: 1 } },
    readOnly: ['title'],
    validators: [uniqueTogether(['titel', 'author'])],
  };

  test.each([
    [
      'in a field that other options name, and that a create needs',
      [viewSetAt('books', dtoOf(models.Book, misspelt), { ordering: ['titel'] })],
      "Dto: unknown field 'titel'. Did you mean 'title'?",
    ],
    [
      'in the exclusion of a secret',
      [serving(dtoOf(models.Awkward, { exclude: ['accessTokn'] }))],
      "Dto: unknown field in exclude: 'accessTokn'. Did you mean 'accessToken'?",
    ],
    [
      'in a viewset that links lead to',
      [viewSetAt('tags', TagDto, { lookup: 'lable' }), serving(LinkingDto)],
      "TagsController: unknown column in lookup: 'lable'. Did you mean 'label'?",
    ],
  ])('%s', async (_, controllers, message) => {
    const { error, logs } = await startupReport({ db, controllers });
    expect([error.message, logs]).toEqual([message, []]);
  });

  test("of the class that the app's own code threw", async () => {
    @Injectable()
    class Dto extends TagDto {
      constructor() {
        super();
        throw new RangeError('Not now.');
      }
      @ValidateField('label') check() {}
    }
    expect((await startupReport({ db, controllers: [serving(Dto)] })).error).toEqual(
      new RangeError('Not now.'),
    );
  });

  test('however many DTOs it stops', async () => {
    class OtherDto extends TagDto {}
    const { error } = await startupReport({ controllers: [serving(IsbnDto), serving(OtherDto)] });
    expect(itemsOf(error.message)).toEqual(starting('IsbnDto: needs the database.'));
    expect(error.message).toContain('The same for OtherDto.');
  });
});

describe('a warning', () => {
  test('is logged under its kind, and the app starts', async () => {
    const { error, logs } = await startupReport({ db, controllers: [risky()] });
    expect(error).toBeUndefined();
    expect(logs).toEqual([{ level: 'warn', message: expect.any(String) }]);
    expect(logs[0].message.split('\n')).toEqual([
      'The start-up checks found 1 warning.',
      '',
      'Warning: Blank text in unique columns',
      expect.stringMatching(new RegExp(`^  - ${BLANK}.* Set blankAsNull: true`)),
    ]);
  });

  test('stands beside the errors', async () => {
    const bad = serving(dtoOf(models.Tag, { fields: ['a', 'b'] }));
    const { error, logs, text } = await startupReport({ db, controllers: [risky(), bad] });
    expect(logs).toHaveLength(1);
    expect(text).toContain('found 2 errors and 1 warning.');
    expect(itemsOf(text)).toEqual(starting("field 'a'", "field 'b'", BLANK));
    expect(error.message).not.toContain(BLANK);
  });

  test('stops the app under strict', async () => {
    const { error } = await startupReport({ db, controllers: [risky()], options: { strict: true } });
    expect(error.message).toContain(BLANK);
  });

  test('is not given to a sound app under strict', async () => {
    const parts = { db, controllers: [viewSetAt('tags', TagDto)], options: { strict: true } };
    expect(await startupReport(parts)).toEqual({ error: undefined, logs: [], text: '' });
  });

  test('is not let through by a strict that is no boolean', async () => {
    expect((await startupReport({ options: { strict: 'true' } })).error.message).toBe(
      'SerializersModule: strict takes true or false.',
    );
  });
});

describe('a bulk viewset', () => {
  const reportOf = async (method, options) => {
    class Base extends ModelViewSet(TagDto, options) {
      [method](...args) {
        return super[method](...args);
      }
      @Get('other') other() {}
    }
    return (await startupReport({ db, controllers: [viewSetAt('tags', TagDto, {}, Base)] })).text;
  };

  test.each(['getObject', 'getData'])('is warned that its lists pass by %s', async (method) => {
    expect(itemsOf(await reportOf(method, { bulk: true }))).toEqual([
      expect.stringMatching(`^TagsController.${method}: .* bulk: { skips: \\['${method}'\\] }`),
    ]);
  });

  test.each([
    ['getObject', { bulk: { skips: ['getObject'] } }],
    ['getObject', { bulk: true, actions: ['create', 'retrieve'] }],
    ['getObject', {}],
    ['getList', { bulk: true }],
  ])('is not warned of %s under %j', async (method, options) => {
    expect(await reportOf(method, options)).toBe('');
  });

  test('still takes lists once that is settled', async () => {
    const controllers = [viewSetAt('tags', TagDto, { bulk: { skips: ['getData'] } })];
    const app = await startLoggedApp({ db, controllers });
    const { status } = await app.post('/tags', [{ label: 'a' }, { label: 'b' }]);
    await app.close();
    expect(status).toBe(201);
  });
});
