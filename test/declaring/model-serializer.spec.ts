import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import {
  MethodField,
  ModelSerializer,
  ModelViewSet,
  SerializerField,
  ValidateField,
  ValidateObject,
} from 'nest-serializers';
import { dtoOf, stockLibrary, stockPlaces } from '../output/library.js';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { models, useDatabase } from '../support/database.js';

@Controller('awkward')
class AwkwardController extends ModelViewSet(
  dtoOf(models.Awkward, { fields: ['id', 'data', 'errors', 'create'] }),
) {}

const db = useDatabase();
const app = useApp(() => ({ db, controllers: [AwkwardController] }));
beforeAll(async () => {
  await stockLibrary(db.prisma);
  await stockPlaces(db.prisma);
});

const first = async (dto) => app.of(dto).serialize((await app.of(dto).findMany())[0]);
const keysOf = async (dto) => Object.keys(await first(dto));
const errorsOf = async (dto, input) => codes((await app.of(dto).validate(input)).errors);

describe('the fields', () => {
  test.each([
    ['Book', { fields: 'all' }, 'id title isbn price status updatedAt author publisher tags'],
    ['Author', { fields: 'all' }, 'id name rank mentor'],
    ['Shelving', { fields: 'all' }, 'shelf book copies'],
    ['Town', { fields: 'all' }, 'id name size foundedAt region twins twinOf'],
    ['Book', { exclude: ['author', 'tags', 'updatedAt'] }, 'id title isbn price status publisher'],
    ['Book', { fields: ['chapters', 'authorId', 'title'] }, 'chapters authorId title'],
  ])('of %s with %j are %s', async (model, options, expected) => {
    expect(await keysOf(dtoOf(models[model], options))).toEqual(expected.split(' '));
  });

  test('include decorated members, after those listed', async () => {
    class Dto extends ModelSerializer(models.Tag, { fields: ['id'] }) {
      @MethodField() shout(tag) {
        return tag.label.toUpperCase();
      }
      @SerializerField({ source: 'label' }) name;
    }
    expect(JSON.stringify(await first(Dto))).toBe('{"id":1,"shout":"SEA","name":"sea"}');
  });

  test('may be named data, errors and create', async () => {
    const body = { data: 'a', errors: 2, create: true };
    expect((await app.post('/awkward', body)).body).toEqual({ id: 1, ...body });
    expect((await app.patch('/awkward/1', { errors: 'x' })).codes).toEqual({ errors: ['invalid'] });
  });

  test('are keyed by their own names in the data, and saved under their sources', async () => {
    class Dto extends ModelSerializer(models.Country, { fields: ['code'] }) {
      @SerializerField({ source: 'name' }) title;
      @SerializerField({ type: 'boolean' }) confirmed;
    }
    const { data } = await app.of(Dto).validate({ code: 'se', title: 'Sweden', confirmed: 1 });
    expect(data).toEqual({ code: 'se', title: 'Sweden', confirmed: true });
    expect(await app.of(Dto).save(data)).toEqual({ code: 'se', name: 'Sweden' });
  });
});

describe('options', () => {
  test('of extra win over the schema, and those of the decorator over both', async () => {
    class Longer extends ModelSerializer(models.Author, {
      fields: ['name'],
      extra: { name: { maxLength: 50, minLength: 3 } },
    }) {}
    class Shorter extends Longer {
      @SerializerField({ maxLength: 4 }) name;
    }
    expect(await errorsOf(Longer, { name: 'a'.repeat(50) })).toBeUndefined();
    expect(await errorsOf(Shorter, { name: 'abcde' })).toEqual({ name: ['max_length'] });
    expect(await errorsOf(Shorter, { name: 'ab' })).toEqual({ name: ['min_length'] });
  });

  test.each([
    [['name'], { rank: 2 }],
    [true, {}],
  ])('readOnly: %j ignores input', async (readOnly, data) => {
    const dto = dtoOf(models.Author, { fields: ['name', 'rank'], readOnly });
    expect(await app.of(dto).validate({ name: null, rank: 2 })).toEqual({ valid: true, data });
  });

  test('display shows the label that the schema or the field beside it gives', async () => {
    class Dto extends ModelSerializer(models.Book, {
      fields: ['status'],
      extra: { status: { choices: [['DRAFT', 'Draft']] } },
    }) {
      @SerializerField({ source: 'status', display: true }) statusText;
      @SerializerField({ source: 'author.rank', display: true }) authorRank;
    }
    expect(await first(Dto)).toEqual({ status: 'DRAFT', statusText: 'Draft', authorRank: 'Known' });
    expect((await app.of(Dto).validate({ statusText: 'x', authorRank: 'x' })).data).toEqual({});
  });
});

describe('a subclass', () => {
  class AuthorDto extends ModelSerializer(models.Author, { fields: ['name'] }) {
    @MethodField() greeting({ name }) {
      return `Hello ${name}`;
    }
    @ValidateField('name') tidy(name) {
      return name.toLowerCase();
    }
  }
  class WithRank extends AuthorDto {
    @SerializerField() rank;
    greeting(author) {
      return `${super.greeting(author)}!`;
    }
    tidy(name) {
      return name.toUpperCase();
    }
  }
  class WithId extends AuthorDto {
    @SerializerField() id;
    @ValidateField('name') mark(name) {
      return `${name}X`;
    }
  }

  test('gives no field to its parent or its sibling', async () => {
    expect(await first(WithRank)).toEqual({ name: 'Ann', greeting: 'Hello Ann!', rank: 2 });
    expect(await first(WithId)).toEqual({ name: 'Ann', greeting: 'Hello Ann', id: 1 });
    expect(await first(AuthorDto)).toEqual({ name: 'Ann', greeting: 'Hello Ann' });
  });

  test.each([
    [AuthorDto, 'di'],
    [WithRank, 'DI'],
    [WithId, 'diX'],
  ])('%p inherits, overrides and adds hooks', async (dto, name) => {
    expect((await app.of(dto).validate({ name: 'Di' })).data).toEqual({ name });
  });
});

describe('base', () => {
  class Audited {
    @SerializerField({ type: 'string', writeOnly: true, maxLength: 10 }) reason;
    @MethodField() ref({ id }) {
      return `#${id}`;
    }
    @ValidateObject() stamp(data) {
      return { ...data, audited: true };
    }
  }

  test.each([
    ['Tag', 'label'],
    ['Shelf', 'name'],
  ])('shares a plain DTO with %s', async (model, name) => {
    const dto = dtoOf(models[model], { base: Audited, fields: [name] });
    expect(await keysOf(dto)).toEqual([name, 'ref']);
    expect((await app.of(dto).validate({ [name]: 'a', reason: 'b' })).data).toEqual({
      [name]: 'a',
      reason: 'b',
      audited: true,
    });
  });

  test("has its members refined by the DTO's extra, and dropped by its exclude", async () => {
    const dto = dtoOf(models.Tag, {
      base: Audited,
      fields: ['id'],
      exclude: ['ref'],
      extra: { reason: { maxLength: 1 } },
    });
    expect(await keysOf(dto)).toEqual(['id']);
    expect(await errorsOf(dto, { reason: 'ab' })).toEqual({ reason: ['max_length'] });
    expect(await errorsOf(Audited, { reason: 'ab' })).toBeUndefined();
  });

  class BookDto extends ModelSerializer(models.Book, {
    fields: ['title', 'isbn', 'publisher'],
    depth: 1,
    extra: { title: { minLength: 3 }, isbn: { required: true } },
  }) {
    @ValidateField('isbn') tidy(isbn) {
      return isbn.replaceAll('-', '');
    }
  }

  test('of the same model gives its fields and options', async () => {
    const dto = dtoOf(models.Book, { base: BookDto, extra: { title: { maxLength: 4 } } });
    expect(await first(dto)).toEqual({
      title: 'Alpha',
      isbn: null,
      publisher: { id: 1, name: 'Fjord', country: 'no' },
    });
    expect(await errorsOf(dto, { title: 'ab' })).toEqual({ title: ['min_length'], isbn: ['required'] });
    expect((await app.of(dto).validate({ title: 'abc', isbn: '1-2' })).data).toEqual({
      title: 'abc',
      isbn: '12',
    });
  });

  test.each([{ fields: ['title'] }, { exclude: ['isbn', 'publisher'] }])(
    'with %j loses the options and hooks of what is left out',
    async (options) => {
      expect(await errorsOf(dtoOf(models.Book, { base: BookDto, ...options }), { title: 'ab' })).toEqual({
        title: ['min_length'],
      });
    },
  );
});
