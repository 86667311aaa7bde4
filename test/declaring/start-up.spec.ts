import { describe, expect, test } from 'vitest';
import { Controller, Inject, Injectable, Post, Scope } from '@nestjs/common';
import {
  defineModels,
  ModelSerializer,
  ModelViewSet,
  OnCreate,
  ReadOnlyModelViewSet,
  Serializers,
  ValidBody,
} from 'nest-serializers';
import { dtoOf } from '../output/library.js';
import { startupError } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { serving } from './serving.js';

const db = useDatabase();
const STARTED = 'The app started.';
const errorOf = (dto, parts) => startupError({ db, controllers: [serving(dto)], ...parts });

describe('a column named like a secret', () => {
  const problem =
    'would show Awkward.accessToken, which is named like a secret. Mark it in the schema with /// @serializer({ writeOnly: true }), or writeOnly: false to show it.';

  test.each([
    [{ fields: 'all' }, `Dto.accessToken: ${problem}`],
    [{ exclude: ['data'] }, `Dto.accessToken: ${problem}`],
    [{ exclude: ['accessToken'] }, STARTED],
    [{ fields: ['accessToken'] }, STARTED],
    [{ fields: 'all', extra: { accessToken: { writeOnly: true } } }, STARTED],
    [{ fields: 'all', extra: { accessToken: { writeOnly: false } } }, STARTED],
  ])('under %j', async (options, message) => {
    expect(await errorOf(dtoOf(models.Awkward, options))).toBe(message);
  });

  const schemaWith = (column) =>
    defineModels({
      provider,
      models: [
        {
          name: 'Book',
          uniques: [],
          fields: [
            { name: 'authorId', type: 'Int' },
            { name: 'author', target: 'Author', back: 'books', fields: ['authorId'], references: ['id'] },
          ],
        },
        {
          name: 'Author',
          uniques: [{ columns: ['id'] }],
          fields: [
            { name: 'id', type: 'Int' },
            { type: 'String', ...column },
            { name: 'books', target: 'Book', back: 'author', list: true },
          ],
        },
      ],
    });
  const errorAtDepth = (column) => errorOf(dtoOf(schemaWith(column).Book, { fields: 'all', depth: 1 }));

  test.each([
    'password',
    'passwordHash',
    'hashed_password',
    'PASSWD',
    'clientSecret',
    'refreshtoken',
    'token2',
    'apiKey',
  ])('as %s is, is not shown by depth', async (name) => {
    expect(await errorAtDepth({ name })).toBe(
      `Dto.author.${name}: ${problem.replace('Awkward.accessToken', `Author.${name}`)}`,
    );
  });

  test.each([
    { name: 'secretary' },
    { name: 'passport' },
    { name: 'tokenCount', type: 'Int' },
    { name: 'token', options: { writeOnly: false } },
  ])('is not what %j is', async (column) => {
    expect(await errorAtDepth(column)).toBe(STARTED);
  });
});

describe('a mistake is found', () => {
  class BadDto extends ModelSerializer(models.Tag, { fields: ['lable'] }) {}
  const message = "BadDto: unknown field 'lable'. Did you mean 'label'?";

  @Controller()
  class InputController {
    @Post() create(@ValidBody(BadDto) data) {
      return data;
    }
  }

  @Injectable()
  class Importer {
    constructor(serializers: Serializers) {
      serializers.of(BadDto);
    }
  }

  const nesting = (option) =>
    serving(dtoOf(models.Book, { fields: ['tags'], extra: { tags: { [option]: () => BadDto } } }));

  test.each([
    ['under @ValidBody', { controllers: [InputController] }],
    ['in a nested DTO', { controllers: [nesting('serializer')] }],
    ['in an expansion', { controllers: [nesting('expand')] }],
    ['in a DTO that a constructor asks for', { providers: [Importer] }],
  ])('%s', async (_, parts) => {
    expect(await startupError({ db, ...parts })).toBe(message);
  });
});

describe('a create action', () => {
  const errorOfViewSet = (base) => {
    @Controller('books')
    class BooksController extends base {}
    return startupError({ db, controllers: [BooksController] });
  };
  const titleOnly = dtoOf(models.Book, { fields: ['title'] });
  class SavingDto extends titleOnly {
    @OnCreate() save() {}
  }

  test.each([{ fields: ['title'] }, { fields: 'all', readOnly: ['author'] }, { fields: 'all', depth: 1 }])(
    'cannot fill a required column under %j',
    async (options) => {
      expect(await errorOfViewSet(ModelViewSet(dtoOf(models.Book, options)))).toBe(
        "BooksController: Dto cannot create a Book: 'author' is required, and no writable field fills it. Add the field, give it a default, set it in an @OnCreate hook, override performCreate, or leave 'create' out of actions.",
      );
    },
  );

  test.each([
    ['it is left out', ModelViewSet(titleOnly, { actions: ['list', 'update'] })],
    ['the viewset is read-only', ReadOnlyModelViewSet(titleOnly)],
    ['the DTO has the key column', ModelViewSet(dtoOf(models.Book, { fields: ['title', 'authorId'] }))],
    ['a hook saves', ModelViewSet(SavingDto)],
    [
      'performCreate saves',
      class extends ModelViewSet(titleOnly) {
        performCreate() {}
      },
    ],
  ])('is no mistake where %s', async (_, base) => {
    expect(await errorOfViewSet(base)).toBe(STARTED);
  });
});

describe("a DTO's dependency", () => {
  @Injectable()
  class Mailer {}

  const TagDto = dtoOf(models.Tag, { fields: 'all' });

  test('needs @Injectable()', async () => {
    class Dto extends TagDto {
      constructor(readonly mailer: Mailer) {
        super();
      }
    }
    expect(await errorOf(Dto, { providers: [Mailer] })).toBe(
      'Dto: its constructor takes dependencies that cannot be told. Add @Injectable() to the class, and @Inject(Token) to each one where the compiler emits no type metadata.',
    );
  });

  test.each([
    [[], 'no module provides Mailer. Add it to the providers of one.'],
    [
      [{ provide: Mailer, useClass: Mailer, scope: Scope.REQUEST }],
      'Mailer is request-scoped or transient, and one instance serves every request here. Read the request from ctx.',
    ],
  ])('needs one instance in the app', async (providers, problem) => {
    @Injectable()
    class Dto extends TagDto {
      constructor(@Inject(Mailer) readonly mailer) {
        super();
      }
    }
    expect(await errorOf(Dto, { providers })).toBe(`Dto, constructor parameter 0: ${problem}`);
  });
});
