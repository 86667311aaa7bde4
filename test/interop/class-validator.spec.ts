import { describe, expect, test } from 'vitest';
import { Controller, Get, Post, ValidationPipe } from '@nestjs/common';
import { Expose, plainToInstance, Transform, Type } from 'class-transformer';
import {
  ArrayMinSize,
  IsBoolean,
  IsDefined,
  IsEmail,
  IsInt,
  IsNotEmpty,
  IsOptional,
  IsString,
  IsUppercase,
  Length,
  Matches,
  Min,
  Validate,
  validate,
  ValidateIf,
  ValidateNested,
  ValidatorConstraint,
} from 'class-validator';
import {
  ModelSerializer,
  ModelViewSet,
  SerializerField,
  ValidateObject,
  ValidationError,
  ValidBody,
  ValidQuery,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';

@ValidatorConstraint({ name: 'matchesPassword', async: true })
class MatchesPassword {
  async validate(value, { object }) {
    return value === object.password;
  }
}

class Line {
  @IsString() sku: string;
  @IsInt() @Min(1) count: number;
}

class Named {
  @IsString() @Length(2, 5, { message: '$property has $constraint1 to $constraint2 letters' }) name: string;
}

class Order extends Named {
  @IsEmail() email: string;
  @IsOptional() @IsInt() age?: number;
  @IsBoolean() gift = false;
  @ValidateIf((order) => order.gift) @IsNotEmpty() card?: string;
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @IsOptional() password?: string;
  @Validate(MatchesPassword) repeated?: string;
  @IsDefined() @ValidateNested() @Type(() => Line) first: Line;
  @ArrayMinSize(1) @ValidateNested({ each: true }) @Type(() => Line) lines: Line[];
  @Transform(({ value }) => value?.trim?.()) @IsOptional() @IsNotEmpty() note?: string;
}

class Grouped {
  @IsEmail({}, { groups: ['strict'] }) email: string;
  @IsString() name: string;
}

class Search {
  @Type(() => Number) @IsInt() @Min(1) page = 1;
  @IsOptional() @IsString() term?: string;
  @IsOptional() @Type(() => Number) @IsInt({ each: true }) ids?: number[];
}

class PublisherDto extends ModelSerializer(models.Publisher, { fields: ['id', 'name', 'country'] }) {
  @Expose({ name: 'title' }) @IsUppercase() @Matches(/^\w+$/) name;
  @SerializerField({ type: 'integer', writeOnly: true, required: false }) @Min(1900) founded;

  @ValidateObject()
  refuse({ name }) {
    if (name?.startsWith('x')) throw new ValidationError('Never reached.');
  }
}

@Controller('publishers')
class Publishers extends ModelViewSet(PublisherDto) {}

@Controller()
class Orders {
  @Post('orders')
  create(@ValidBody(Order) order: Order) {
    return order;
  }

  @Get('search')
  search(@ValidQuery(Search) query: Search) {
    return query;
  }
}

const db = useDatabase();
const app = useApp({
  db,
  controllers: [Publishers, Orders],
  configure: (nest) => nest.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true })),
});

/** class-validator's errors, in our shape. */
const reshape = (errors) =>
  Object.fromEntries(
    errors.map(({ property, constraints, children }) => [
      property,
      constraints
        ? Object.entries(constraints).map(([code, message]) => ({ message, code }))
        : reshape(children),
    ]),
  );

const line = { sku: 'a', count: 1 };
const ORDER = { name: 'Ada', email: 'ada@example.com', first: line, lines: [line] };

describe('a class brought as it is', () => {
  test.each([
    ['nothing', {}],
    ['nulls', { name: null, email: null, age: null, first: null, lines: null }],
    ['several faults at once', { ...ORDER, name: 7, email: 'no', age: '3' }],
    ['a condition that holds', { ...ORDER, gift: true }],
    ['an item of a list', { ...ORDER, tags: ['a', 1] }],
    ['an async constraint that reads the object', { ...ORDER, password: 'a', repeated: 'b' }],
    ['nested objects', { ...ORDER, first: {}, lines: [line, { sku: 'b', count: 0 }] }],
    ['a short list', { ...ORDER, lines: [] }],
    ['a transformed value', { ...ORDER, note: '  ' }],
  ])('reports what validate() does for %s', async (_name, input) => {
    const expected = reshape(await validate(plainToInstance(Order, input)));
    expect(expected).not.toEqual({});
    expect((await app.post('/orders', input)).body).toEqual(expected);
  });

  test('gives the declared members, with their initial values', async () => {
    const { status, body } = await app.post('/orders', { ...ORDER, note: ' hi ', other: 1 });
    expect([status, body]).toEqual([201, { ...ORDER, note: 'hi', gift: false }]);
  });

  test('under partial, checks only what was sent, and adds no initial value', async () => {
    const orders = app.of(Order);
    expect(await orders.validate({ age: 3 }, { partial: true })).toEqual({ valid: true, data: { age: 3 } });
    expect(Object.keys((await orders.validate({ email: 'no' }, { partial: true })).errors)).toEqual([
      'email',
    ]);
  });

  test.each([[undefined], [['strict']], [['other']]])('follows the groups %j', async (groups) => {
    const input = { email: 'no', name: 1 };
    const theirs = await validate(plainToInstance(Grouped, input), { groups, forbidUnknownValues: false });
    const { errors = {} } = await app.of(Grouped).validate(input, { context: { groups } });
    expect(errors).toEqual(reshape(theirs));
  });

  test.each([
    ['', { page: 1 }],
    ['?page=2&term=a&ids=1&ids=2', { page: 2, term: 'a', ids: [1, 2] }],
    ['?ids=3', { page: 1, ids: [3] }],
    ['?page=0', { page: ['min'] }],
  ])('reads the query string "%s"', async (query, expected) => {
    expect((await app.get(`/search${query}`)).codes).toEqual(expected);
  });
});

describe('a ModelSerializer', () => {
  test.each([
    [{}, { title: ['required'] }],
    [{ title: 'x y' }, { title: ['matches', 'isUppercase'] }],
    [
      { title: 'low', founded: 1800, country: 'zz' },
      { title: ['isUppercase'], founded: ['min'], country: ['does_not_exist'] },
    ],
    [{ title: 'UP', founded: 'early' }, { founded: ['invalid'] }],
  ])('reports constraints beside its own errors: %j', async (input, expected) => {
    expect((await app.post('/publishers', input)).codes).toEqual(expected);
  });

  test('saves what passes, and does not check what a PATCH leaves out', async () => {
    const { body } = await app.post('/publishers', { title: 'UP' });
    expect(body).toEqual({ id: 1, title: 'UP', country: null });
    expect((await app.patch('/publishers/1', { founded: 1950 })).body).toEqual(body);
  });
});
