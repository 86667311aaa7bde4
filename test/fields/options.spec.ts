import { describe, expect, test } from 'vitest';
import { Decimal } from '@prisma/client/runtime/client';
import { SerializerField, ValidationError } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { dtoWith, outcome, refused } from './outcome.js';

const app = useApp();
const field = (options) => app.of(dtoWith(options));

describe('validated data', () => {
  test.each([
    [{ type: 'bigint' }, '9007199254740993', 9007199254740993n],
    [{ type: 'decimal' }, '1.50', new Decimal('1.5')],
    [{ type: 'date' }, '2024-03-30', new Date('2024-03-30T00:00Z')],
    [{ type: 'time' }, '9:05', '09:05:00'],
    [{ type: 'duration' }, '1:30', 90_000],
    [{ type: 'bytes' }, 'SGk=', new Uint8Array([72, 105])],
    [{ type: 'hidden', default: 'kept' }, 'sent', 'kept'],
    [{ type: 'integer', readOnly: true }, 1, undefined],
    [{ type: 'integer', readOnly: true, default: 2 }, 1, undefined],
    [{ type: 'integer', default: 0 }, undefined, 0],
    [{ type: 'integer', allowNull: true, default: null }, undefined, null],
    [{ type: 'date', default: '2024-03-30' }, undefined, new Date('2024-03-30T00:00Z')],
    [{ type: 'decimal', default: 1.5 }, undefined, new Decimal('1.5')],
    [{ type: 'duration', default: '1:30' }, undefined, 90_000],
    [{ type: 'duration', default: 500 }, undefined, 500],
    [{ type: 'string', default: async (ctx) => ctx.tenant }, undefined, 'acme'],
  ])('of %j, given %j', async (options, v, expected) => {
    expect((await field(options).validate({ v }, { context: { tenant: 'acme' } })).data).toEqual({
      v: expected,
    });
  });

  test('has no default and needs no field under partial', async () => {
    class Dto {
      @SerializerField({ type: 'integer', default: 1 }) first;
      @SerializerField({ type: 'integer' }) second;
    }
    expect(await app.of(Dto).validate({}, { partial: true })).toEqual({ valid: true, data: {} });
  });

  test('has a new copy of a default each time', async () => {
    const lists = field({ type: 'list', default: [] });
    (await lists.validate({})).data.v.push('changed');
    expect((await lists.validate({})).data).toEqual({ v: [] });
  });

  test('takes nothing from a class initializer', async () => {
    class Dto {
      @SerializerField({ type: 'integer', required: false }) count = 5;
    }
    expect((await app.of(Dto).validate({})).data).toEqual({});
  });

  test('keeps a key named __proto__ as data', async () => {
    const { data } = await field({ type: 'dict' }).validate(JSON.parse('{"v":{"__proto__":{"a":1}}}'));
    expect(JSON.stringify(await field({ type: 'dict' }).serialize(data))).toBe('{"v":{"__proto__":{"a":1}}}');
  });
});

describe('output', () => {
  test.each([
    [{ type: 'string', writeOnly: true }, 'a', undefined],
    [{ type: 'hidden', default: 1 }, 1, undefined],
    [{ type: 'string', allowNull: true }, undefined, undefined],
    [{ type: 'string' }, 12, '12'],
    [{ type: 'integer' }, 12n, 12],
    [{ type: 'float' }, new Decimal('1.5'), 1.5],
    [{ type: 'decimal', decimalPlaces: 2 }, 10.5, '10.50'],
    [{ type: 'decimal', decimalPlaces: 2 }, '0.125', '0.12'],
    [{ type: 'decimal' }, 1e21, '1000000000000000000000'],
    [{ type: 'datetime' }, '2024-03-30T10:00+02:00', '2024-03-30T08:00:00.000Z'],
    [{ type: 'date' }, '2024-03-30', '2024-03-30'],
    [{ type: 'list', child: { type: 'bigint' } }, new Set([1n]), ['1']],
    [{ choices: [[1, 'One']], display: true }, 1, 'One'],
    [{ choices: [[1, 'One']], display: true }, 2, '2'],
    [{ choices: [[1, 'One']], display: true }, null, null],
    [{ type: 'list', child: { choices: [[1, 'One']], display: true }, readOnly: true }, [1], ['One']],
  ])('of %j, given %p', async (options, v, expected) => {
    expect(await field(options).serialize({ v })).toEqual({ v: expected });
  });

  test.each([
    ['a.b', { a: { b: 'x' } }, 'x'],
    ['a.b', { a: null }, null],
    ['a.b', { a: {} }, undefined],
    ['a.b', { a: [{ b: 'x' }, { b: null }] }, ['x', null]],
    ['a.b.c', { a: [{ b: [{ c: 'x' }, { c: 'y' }] }, { b: [] }] }, ['x', 'y']],
    ['a.length', { a: [1, 2] }, '2'],
    ['a', { a: () => 'called' }, 'called'],
    ['valueOf', {}, undefined],
    ['constructor', {}, undefined],
  ])('follows the source %s through %j', async (source, row, expected) => {
    expect(await field({ type: 'string', source }).serialize(row)).toEqual({ v: expected });
  });
});

describe('a field type of the app', () => {
  const point = {
    parse(input, ctx) {
      const [x, y] = String(input)
        .split(ctx.separator ?? ',')
        .map(Number);
      if (Number.isNaN(x + y)) throw new ValidationError('Send x,y.', 'not_a_point');
      return { x, y };
    },
    format: ({ x, y }) => `${x},${y}`,
  };

  test.each([
    [{ type: point }, '1, 2', '1,2'],
    [{ type: point }, '1', refused('not_a_point')],
    [{ type: point }, null, refused('null')],
    [{ type: point, allowNull: true }, null, null],
    [{ type: point, validators: [({ x }) => x > 0] }, '0,1', refused('invalid')],
    [{ type: point, default: '3,4' }, undefined, '3,4'],
    [{ type: 'list', child: { type: point } }, ['1,2', 'x'], { errors: { 1: ['not_a_point'] } }],
  ])('with %j takes %j', async (options, input, expected) => {
    expect(await outcome(field(options), input)).toEqual(expected);
  });

  test('is given ctx', async () => {
    const { data } = await field({ type: point }).validate({ v: '1;2' }, { context: { separator: ';' } });
    expect(data).toEqual({ v: { x: 1, y: 2 } });
  });

  test('does not have its bugs taken for bad input', async () => {
    const broken = { parse: (input) => input.a.b, format: String };
    await expect(field({ type: broken }).validate({ v: 1 })).rejects.toThrow(TypeError);
  });
});

describe('errorMessages', () => {
  test.each([
    [undefined, { message: 'Name it.', code: 'required' }],
    ['abc', { message: 'No more than 2.', code: 'max_length' }],
    [null, { message: 'Null is not allowed here.', code: 'null' }],
  ])('words the error for %j', async (v, expected) => {
    const errorMessages = { required: 'Name it.', max_length: 'No more than {max}.' };
    const { errors } = await field({ type: 'string', maxLength: 2, errorMessages }).validate({ v });
    expect(errors).toEqual({ v: [expected] });
  });
});

describe('a plain serializer', () => {
  class AddressDto {
    @SerializerField() city: string;
  }
  class ContactDto {
    @SerializerField() name: string;
    @SerializerField() urgent: boolean;
    @SerializerField({ serializer: () => AddressDto, allowNull: true }) home;
    @SerializerField({ serializer: () => AddressDto, many: true, required: false, allowEmpty: false })
    branches;
  }

  test('takes the type of a string or a boolean from the member, and drops unknown keys', async () => {
    const input = { name: 7, urgent: 'yes', home: { city: ' Oslo ', zip: 1 }, other: 1 };
    expect((await app.of(ContactDto).validate(input)).data).toEqual({
      name: '7',
      urgent: true,
      home: { city: 'Oslo' },
    });
  });

  test.each([
    [{ home: 'Oslo' }, { home: { non_field_errors: ['invalid'] } }],
    [{ home: {} }, { home: { city: ['required'] } }],
    [{ branches: {} }, { branches: { non_field_errors: ['not_a_list'] } }],
    [{ branches: [] }, { branches: { non_field_errors: ['empty'] } }],
    [{ branches: [{ city: 'a' }, {}, null] }, { branches: { 1: { city: ['required'] }, 2: ['null'] } }],
  ])('places the errors of %j', async (input, expected) => {
    const { errors } = await app.of(ContactDto).validate({ name: 'a', urgent: true, home: null, ...input });
    expect(codes(errors)).toEqual(expected);
  });

  test('shows only its own members, at each level', async () => {
    const row = { name: 'a', key: 1, home: { city: 'b', key: 2 }, branches: [{ city: 'c', key: 3 }] };
    expect(await app.of(ContactDto).serialize(row)).toEqual({
      name: 'a',
      home: { city: 'b' },
      branches: [{ city: 'c' }],
    });
  });

  test('does not follow an object that holds itself', async () => {
    class NodeDto {
      @SerializerField() name: string;
      @SerializerField({ serializer: () => NodeDto, required: false }) next;
    }
    const first = { name: 'a', next: { name: 'b' } };
    first.next.next = first;
    expect(await app.of(NodeDto).serialize(first)).toEqual({ name: 'a', next: { name: 'b' } });
  });
});
