import { beforeAll, describe, expect, test } from 'vitest';
import {
  ModelSerializer,
  SerializerField,
  uniqueTogether,
  ValidateObject,
  ValidationError,
} from 'nest-serializers';
import { dtoOf, stockLibrary, stockPlaces } from '../output/library.js';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { models, useDatabase } from '../support/database.js';

const db = useDatabase();
const app = useApp(() => ({ db }));
beforeAll(async () => {
  await stockLibrary(db.prisma);
  await stockPlaces(db.prisma);
});

const errorsOf = async (dto, input, options) => codes((await app.of(dto).validate(input, options)).errors);

describe('a relation', () => {
  test.each([
    ['Book.publisher', {}, 1, 1],
    ['Book.publisher', {}, '1', 1],
    ['Book.publisher', {}, '', null],
    ['Book.author', {}, '', 'null'],
    ['Book.author', {}, 9, 'does_not_exist'],
    ['Book.author', {}, 2147483648, 'does_not_exist'],
    ['Book.author', {}, '9'.repeat(30), 'does_not_exist'],
    ['Book.author', {}, 'abc', 'incorrect_type'],
    ['Book.author', {}, 1.5, 'incorrect_type'],
    ['Book.author', {}, true, 'incorrect_type'],
    ['Book.author', {}, [1], 'incorrect_type'],
    ['Book.author', {}, { id: 1 }, 'incorrect_type'],
    ['Book.author', { where: () => ({ rank: 2 }) }, 2, 'does_not_exist'],
    ['Book.author', { default: 2 }, undefined, 2],
    ['Book.author', { validators: [({ rank }) => rank === 2] }, 2, 'invalid'],
    ['Book.author', { slug: 'name' }, 'Bob', 2],
    ['Book.author', { slug: 'name' }, 'Nobody', 'does_not_exist'],
    ['Book.author', { slug: 'name' }, 'a\0', 'does_not_exist'],
    ['Book.author', { slug: 'name' }, { contains: 'B' }, 'does_not_exist'],
    ['Book.author', { slug: 'rank' }, 'abc', 'invalid'],
    ['Book.author', { slug: 'rank' }, 1, 'ambiguous'],
    ['Author.books', { slug: 'price' }, ['1e400'], 'overflow'],
    ['Book.tags', {}, [2, '1'], [2, 1]],
    ['Book.tags', {}, [], []],
    ['Book.tags', { slug: 'label' }, ['ice'], [2]],
    ['Book.tags', {}, [1, 8, 9], 'does_not_exist'],
    ['Book.tags', {}, [1, 'x'], 'incorrect_type'],
    ['Book.tags', {}, 1, 'not_a_list'],
    ['Book.tags', {}, null, 'null'],
    ['Book.tags', { allowEmpty: false }, [], 'empty'],
    ['Book.tags', { maxLength: 1 }, [1, 2], 'max_length'],
    ['Street.town', {}, 2, 2],
  ])('%s with %j takes %j as %j', async (path, options, input, expected) => {
    const [model, name] = path.split('.');
    const { data, errors } = await app
      .of(dtoOf(models[model], { fields: [name], extra: { [name]: options } }))
      .validate({ [name]: input });
    const idOf = (row) => (Array.isArray(row) ? row.map(idOf) : row && row.id);
    expect(errors ? codes(errors[name]).join() : idOf(data[name])).toEqual(expected);
  });

  test('is its row in the data, found by a composite key too', async () => {
    const towns = dtoOf(models.Town, { fields: ['region'] });
    expect((await app.of(towns).validate({ region: { nation: 'no', number: '3' } })).data).toEqual({
      region: { nation: 'no', number: 3, name: 'East' },
    });
    expect(await errorsOf(towns, { region: { nation: 'no' } })).toEqual({ region: ['incorrect_type'] });
    expect(await errorsOf(towns, { region: { nation: 'no', number: 4 } })).toEqual({
      region: ['does_not_exist'],
    });
  });

  test('is checked when it is sent as its key column', async () => {
    expect(await errorsOf(dtoOf(models.Book, { fields: ['publisherId'] }), { publisherId: 9 })).toEqual({
      publisherId: ['does_not_exist'],
    });
  });

  test('is looked up once for a whole list', async () => {
    const books = app.of(dtoOf(models.Book, { fields: ['publisher', 'tags'] }));
    const items = Array.from({ length: 50 }, () => ({ publisher: 1, tags: [1, 2] }));
    expect(await db.queriesOf(() => books.validate(items, { many: true }))).toHaveLength(2);
  });

  test('of a plain serializer names its model', async () => {
    class Dto {
      @SerializerField({ model: models.Author }) author;
      @SerializerField({ model: models.Tag, slug: 'label', many: true }) tags;
    }
    const input = { author: 2, tags: ['ice'] };
    const { data } = await app.of(Dto).validate(input);
    expect([data.author.name, data.tags]).toEqual(['Bob', [{ id: 2, label: 'ice' }]]);
    expect(await app.of(Dto).serialize(data)).toEqual(input);
    expect(await app.of(Dto).serialize(input)).toEqual(input);
    expect(await errorsOf(Dto, { author: 9, tags: ['x'] })).toEqual({
      author: ['does_not_exist'],
      tags: ['does_not_exist'],
    });
  });
});

describe('uniqueness', () => {
  const BookDto = dtoOf(models.Book, {
    fields: ['title', 'author', 'publisher'],
    validators: [uniqueTogether(['publisher', 'title'])],
  });
  const TOGETHER = { non_field_errors: ['unique'] };

  test('of one column is reported on its field, beside the errors of others', async () => {
    const dto = dtoOf(models.Author, { fields: ['name', 'rank'] });
    expect(await errorsOf(dto, { name: 'Ann', rank: 9 })).toEqual({
      name: ['unique'],
      rank: ['invalid_choice'],
    });
    expect(await errorsOf(dto, { name: 'Ann' }, { instance: { id: 1 } })).toBeUndefined();
  });

  test.each([
    [{ title: 'Alpha', author: 1 }, undefined, TOGETHER],
    [{ title: 'Alpha', author: 2 }, undefined, undefined],
    [{ title: 'Alpha', author: 2, publisher: 1 }, undefined, TOGETHER],
    [{ title: 'Beta', author: 2, publisher: null }, undefined, undefined],
    [{ title: 'Alpha' }, { id: 2 }, TOGETHER],
    [{ title: 'Alpha' }, { id: 3 }, TOGETHER],
    [{ title: 'Alpha' }, { id: 1 }, undefined],
  ])('of several columns, for %j over %j', async (input, instance, expected) => {
    expect(await errorsOf(BookDto, input, { instance, partial: !!instance })).toEqual(expected);
  });
});

describe('ctx', () => {
  const seen = [];
  const positive = ({ price }) => {
    if (price?.isNegative()) throw new ValidationError({ price: 'Too low.' }, 'negative');
  };
  class Dto extends ModelSerializer(models.Book, { fields: ['price', 'publisher'], validators: [positive] }) {
    @SerializerField({ source: 'title' }) name;
    @ValidateObject() look(_, ctx) {
      seen.push(ctx);
    }
  }

  test('has the whole stored row, and that row under the new values', async () => {
    await app
      .of(Dto)
      .validate(
        { name: 'New', publisher: null },
        { instance: { id: 1 }, partial: true, context: { user: { id: 7 } } },
      );
    const { instance, partial, merged, user, request } = seen.pop();
    const stored = await db.prisma.book.findUnique({ where: { id: 1 } });
    expect([instance, partial, user, request]).toEqual([stored, true, { id: 7 }, undefined]);
    expect(merged).toEqual({ ...stored, name: 'New', title: 'New', publisher: null, publisherId: null });
  });

  test('has no instance for a new row', async () => {
    await app.of(Dto).validate({ name: 'New' });
    const { instance, partial, merged } = seen.pop();
    expect([instance, partial, merged]).toEqual([undefined, false, { name: 'New', title: 'New' }]);
  });

  test('has the instance of each item of a list', async () => {
    await app.of(Dto).validate([{}, {}], { many: true, partial: true, instance: [{ id: 2 }, { id: 1 }] });
    expect(seen.splice(0).map(({ instance }) => instance.title)).toEqual(['Beta', 'Alpha']);
  });

  test('reaches no object hook once an object validator has refused', async () => {
    expect(await errorsOf(Dto, { name: 'New', price: -1 })).toEqual({ price: ['negative'] });
    expect(seen).toEqual([]);
  });
});
