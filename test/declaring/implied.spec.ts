import { describe, expect, test } from 'vitest';
import { defineModels, ModelSerializer } from 'nest-serializers';
import { outcome, refused } from '../fields/outcome.js';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { models, provider, useDatabase } from '../support/database.js';

const db = useDatabase();
const app = useApp(() => ({ db }));

const dtoOf = (model, options) => class Dto extends ModelSerializer(model, options) {};
const serializerOf = (path, options = {}) => {
  const [model, name] = path.split('.');
  return app.of(dtoOf(models[model], { fields: [name], extra: { [name]: options } }));
};
const UUID = '825d7aeb-05a9-45b5-a5b7-05df87923cda';

describe('the schema implies', () => {
  test.each([
    ['Country.name', undefined, refused('required')],
    ['Country.name', null, refused('null')],
    ['Country.name', '', refused('blank')],
    ['Town.size', '', refused('invalid_choice')],
    ['Profile.bio', '', ''],
    ['Profile.bio', null, refused('null')],
    ['Profile.website', '', ''],
    ['Profile.website', null, null],
    ['Author.name', 'a'.repeat(41), refused('max_length')],
    ['Author.rank', '2', 2],
    ['Author.rank', 3, refused('invalid_choice')],
    ['Book.status', 'PUBLISHED', 'PUBLISHED'],
    ['Book.status', 'in_print', refused('invalid_choice')],
    ['Book.price', 10.5, '10.50'],
    ['Book.price', '10000', refused('max_whole_digits')],
    ['Book.author', undefined, refused('required')],
    ['Book.author', null, refused('null')],
    ['Book.publisher', null, null],
    ['Sample.whole', 2147483647, 2147483647],
    ['Sample.whole', 2147483648, refused('max_value')],
    ['Sample.whole', -2147483649, refused('min_value')],
    ['Sample.big', '9223372036854775807', '9223372036854775807'],
    ['Sample.big', '9223372036854775808', refused('max_value')],
    ['Sample.real', '1.5', 1.5],
    ['Sample.flag', 'on', true],
    ['Sample.moment', '2024-03-30T10:00+02:00', '2024-03-30T08:00:00.000Z'],
    ['Sample.day', '2024-03-30', '2024-03-30'],
    ['Sample.clock', '9:05', '09:05:00'],
    ['Sample.span', 'PT90M', '01:30:00'],
    ['Sample.span', '0.0001', refused('invalid')],
    ['Sample.meta', { a: [null] }, { a: [null] }],
    ['Sample.blob', 'SGk', 'SGk='],
    ['Sample.short', 'abcdef', provider === 'sqlite' ? 'abcdef' : refused('max_length')],
    ['Sample.small', 32768, provider === 'sqlite' ? 32768 : refused('max_value')],
    ['Sample.text', 'a'.repeat(192), provider === 'mysql' ? refused('max_length') : 'a'.repeat(192)],
    ['Town.name', 'a (b)', refused('invalid')],
  ])('for %s, that %j gives %j', async (path, input, expected) => {
    expect(await outcome(serializerOf(path), input, path.split('.')[1])).toEqual(expected);
  });

  test.each([
    'Author.rank',
    'Profile.website',
    'Town.foundedAt',
    'Book.publisher',
    'Book.tags',
    'Author.profile',
  ])('that %s is optional, and absent from the data when it is not sent', async (path) => {
    expect(await serializerOf(path).validate({})).toEqual({ valid: true, data: {} });
  });

  test.each([
    ['Book.id', 7],
    ['Book.updatedAt', '2024-03-30T10:00:00Z'],
    ['Sample.id', UUID],
  ])('that %s is read-only, unless the field says otherwise', async (path, input) => {
    const name = path.split('.')[1];
    expect((await serializerOf(path).validate({ [name]: input })).data).toEqual({});
    expect(
      Object.keys((await serializerOf(path, { readOnly: false }).validate({ [name]: input })).data),
    ).toEqual([name]);
  });

  test('that a key without a default is written by the client', async () => {
    expect(codes((await serializerOf('Country.code').validate({})).errors)).toEqual({ code: ['required'] });
  });

  test('no blank text through allowNull', async () => {
    expect(await outcome(serializerOf('Country.name', { allowNull: true }), '', 'name')).toEqual(
      refused('blank'),
    );
  });
});

describe('a native type', () => {
  /** The model as the generator describes it for another database. Validating it runs no query. */
  const sampleWith = (database, column) =>
    defineModels({
      provider: database,
      models: [{ name: 'Sample', uniques: [], fields: [{ name: 'v', ...column }] }],
    }).Sample;

  test.each([
    ['postgresql', 'String', ['VarChar', '3'], 'abcd', refused('max_length')],
    ['postgresql', 'String', ['Char', '2'], '🙂🙂', '🙂🙂'],
    ['postgresql', 'String', ['Uuid'], UUID.toUpperCase(), UUID],
    ['postgresql', 'String', ['Uuid'], 'abc', refused('invalid')],
    ['postgresql', 'String', ['Inet'], '2001:DB8:0::1', '2001:db8::1'],
    ['postgresql', 'Int', ['SmallInt'], -32769, refused('min_value')],
    ['postgresql', 'Int', ['Oid'], 4294967295, 4294967295],
    ['postgresql', 'Decimal', ['Decimal', '4', '1'], 1, '1.0'],
    ['postgresql', 'Decimal', ['Decimal', '4', '1'], 1.25, refused('max_decimal_places')],
    ['postgresql', 'Decimal', ['Money'], 1, '1.00'],
    ['postgresql', 'Decimal', undefined, `0.${'1'.repeat(31)}`, refused('max_decimal_places')],
    ['postgresql', 'Decimal', undefined, '1e35', refused('max_whole_digits')],
    ['postgresql', 'DateTime', ['Date'], '2024-03-30', '2024-03-30'],
    ['postgresql', 'DateTime', ['Time', '3'], '13:30:15.5', '13:30:15.500000'],
    ['postgresql', 'DateTime', ['Timestamptz', '6'], '2024-03-30 10:00', '2024-03-30T10:00:00.000Z'],
    ['mysql', 'String', ['Text'], 'a'.repeat(192), 'a'.repeat(192)],
    ['mysql', 'Int', ['TinyInt'], 128, refused('max_value')],
    ['mysql', 'Int', ['UnsignedTinyInt'], 255, 255],
    ['mysql', 'Int', ['UnsignedInt'], -1, refused('min_value')],
    ['mysql', 'Int', ['MediumInt'], 2 ** 23, refused('max_value')],
    ['mysql', 'Int', ['Year'], 1900, refused('min_value')],
    ['mysql', 'BigInt', ['UnsignedBigInt'], '18446744073709551615', '18446744073709551615'],
    ['mysql', 'Boolean', ['TinyInt'], 1, true],
    ['mysql', 'Bytes', ['VarBinary', '1'], 'SGk=', refused('max_length')],
    ['sqlite', 'Decimal', undefined, '0.1234567890123456', refused('max_digits')],
  ])('on %s, %s %j takes %j as %j', async (database, type, native, input, expected) => {
    const dto = dtoOf(sampleWith(database, { type, native }), { fields: 'all' });
    expect(await outcome(app.of(dto), input)).toEqual(expected);
  });

  test.each([
    [
      { type: 'String', native: ['VarChar', '2'] },
      ['ab', 'abc', null],
      { errors: { 1: ['max_length'], 2: ['null'] } },
    ],
    [{ type: 'BigInt' }, [1, '2'], ['1', '2']],
    [{ type: 'DateTime', native: ['Date'] }, ['2024-3-5'], ['2024-03-05']],
    [{ type: 'Enum', values: [['A', 'a']] }, ['A', 'a'], { errors: { 1: ['invalid_choice'] } }],
    [{ type: 'String', options: { maxLength: 1 } }, ['a', 'b'], refused('max_length')],
    [{ type: 'String', options: { child: { type: 'email' } } }, ['a'], { errors: { 0: ['invalid'] } }],
    [{ type: 'Int' }, undefined, undefined],
    [{ type: 'Int' }, null, refused('null')],
  ])('in the scalar list %j takes %j as %j', async (column, input, expected) => {
    const dto = dtoOf(sampleWith('postgresql', { ...column, list: true }), { fields: 'all' });
    expect(await outcome(app.of(dto), input)).toEqual(expected);
  });

  test('makes the items of a scalar list into what Prisma takes', async () => {
    const model = sampleWith('postgresql', { type: 'DateTime', native: ['Time'], list: true });
    const { data } = await app.of(dtoOf(model, { fields: 'all' })).validate({ v: ['13:30'] });
    expect(data).toEqual({ v: [new Date('1970-01-01T13:30Z')] });
  });
});

describe('a column holds another type', () => {
  test.each([
    ['text', { type: 'email' }, 'a@example.com', 'a@example.com'],
    ['text', { type: 'uuid' }, UUID.replaceAll('-', ''), UUID],
    ['text', { type: 'integer' }, '12', 12],
    ['text', { type: 'boolean' }, 'no', false],
    ['text', { type: 'decimal', decimalPlaces: 2 }, 1.5, '1.50'],
    ['text', { type: 'date' }, '2024-3-5', '2024-03-05'],
    ['text', { type: 'datetime' }, '2024-03-30 10:00', '2024-03-30T10:00:00.000Z'],
    ['text', { type: 'duration' }, 90, '00:01:30'],
    ['text', { type: 'bytes' }, 'SGk=', 'SGk='],
    ['text', { type: 'json' }, { a: [1] }, { a: [1] }],
    ['text', { type: 'list', child: { type: 'bigint' } }, [1], ['1']],
    ['text', { choices: [1, 2] }, 2, 2],
    ['text', { type: 'list', default: ['a'] }, undefined, ['a']],
    ['text', { type: 'integer', default: 0 }, undefined, 0],
    ['text', { type: 'boolean', default: false }, undefined, false],
    ['text', { type: 'time' }, '9:05', '09:05:00'],
    ['meta', { type: 'duration' }, 90, '00:01:30'],
    ['meta', { type: 'datetime', format: '%Y' }, '2024-03-30T10:00Z', '2024'],
    ['whole', { type: 'duration' }, '1:30', '00:01:30'],
    ['whole', { type: 'choice', choices: [1, 2] }, '2', 2],
    ['big', { type: 'integer' }, 12, 12],
    ['big', { choices: [1, 2] }, 2, '2'],
    ['real', { type: 'decimal', decimalPlaces: 2 }, '1.5', '1.50'],
    ['money', { type: 'float' }, 1.5, 1.5],
    ['money', { choices: [1.5, 2] }, 1.5, '1.50'],
    ['money', { choices: [1.5, 2] }, '2.00', '2.00'],
    ['text', { type: 'list', format: (items) => items.join('+') }, ['a', 'b'], 'a+b'],
    ['moment', { type: 'date' }, '2024-03-30', '2024-03-30'],
    ['meta', { type: 'list', child: { type: 'date' } }, ['2024-03-30'], ['2024-03-30']],
    [
      'meta',
      { type: 'dict', child: { type: 'bigint' } },
      { a: '9007199254740993' },
      { a: '9007199254740993' },
    ],
    ['meta', { type: 'dict', child: { type: 'bytes' } }, { a: 'SGk=' }, { a: 'SGk=' }],
    ['meta', { type: 'decimal', decimalPlaces: 2 }, 1.5, '1.50'],
  ])('%s as %j stores %j, and reads it back as %j', async (name, options, input, expected) => {
    const samples = serializerOf(`Sample.${name}`, options);
    const { id } = await samples.save((await samples.validate({ [name]: input })).data);
    expect(await samples.serialize({ id })).toEqual({ [name]: expected });
  });
});
