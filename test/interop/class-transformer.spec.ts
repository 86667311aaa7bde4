import { beforeAll, describe, expect, test } from 'vitest';
import { ClassSerializerInterceptor, Controller, Get } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { Exclude, Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import { ModelSerializer, ModelViewSet, Serialize } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';

const asJson = (value) => JSON.parse(JSON.stringify(value));

class Photo {
  @Expose() url;
  @Exclude() path;
}

class Person {
  @Expose() first;
  @Expose({ name: 'family_name' }) last;
  @Exclude() password;
  @Expose() @Exclude({ toPlainOnly: true }) pin;
  @Expose() @Exclude({ toClassOnly: true }) id;
  @Expose({ groups: ['staff'] }) email;
  @Expose({ since: 2 }) nick;
  @Expose({ until: 2 }) alias;
  @Expose() @Type(() => Date) born;
  @Expose() @Type(() => Number) age;
  @Expose() @Type(() => Number) scores: number[];
  @Expose() @Type(() => Photo) portrait;
  @Expose() @Type(() => Photo) photos: Photo[];
  @Expose() @Transform(({ value }) => value?.trim(), { toClassOnly: true }) city;
  @Expose() @Transform(({ value }) => value?.name, { toPlainOnly: true }) role;
  @Expose() @Transform(({ value, type }) => value && `${value}/${type}`) both;
  @Expose()
  @Transform(({ value }) => value && `${value}a`)
  @Transform(({ value }) => value && `${value}b`)
  twice;
  @Expose() @Transform(({ value }) => value && '***', { groups: ['guest'] }) phone;

  @Expose()
  get full() {
    return `${this.first} ${this.last}`;
  }

  @Expose({ name: 'initial' })
  getInitial() {
    return this.first[0];
  }
}

class Employee extends Person {
  @Expose() @Transform(({ obj, key }) => `${key} of ${obj.first}`, { toPlainOnly: true }) desk;
}

@Exclude()
class Strict {
  @Expose() first;
  @Type(() => Number) age;
}

class Untyped {
  @Type(() => Photo) photos;
}

const photo = (url) => Object.assign(new Photo(), { url, path: '/disk' });
const STORED = {
  id: 7,
  first: 'Ada',
  last: 'King',
  password: 'x',
  pin: '1',
  email: 'ada@example.com',
  nick: 'A',
  alias: 'L',
  born: new Date(0),
  age: 36,
  scores: [1, 2],
  portrait: photo('a'),
  photos: [photo('b')],
  city: ' London ',
  role: { name: 'admin' },
  both: 'v',
  twice: 'v',
  phone: '5',
};
const SENT = { ...asJson(STORED), family_name: 'Byron', age: '36', scores: ['1'] };

class AuthorDto extends ModelSerializer(models.Author, { fields: 'all' }) {
  @Expose({ name: 'full_name' }) @Transform(({ value }) => value.toUpperCase(), { toPlainOnly: true }) name;
  @Expose({ groups: ['staff'] }) rank;
  @Exclude() mentor;

  @Expose()
  get label() {
    return `#${this.id}`;
  }
}

class TagDto extends ModelSerializer(models.Tag, { fields: ['label'] }) {}

class BookDto extends ModelSerializer(models.Book, { fields: ['title', 'price'] }) {
  @Transform(({ value }) => value.toNumber(), { toPlainOnly: true }) price;
  @Type(() => TagDto) tags;
}

@Controller('authors')
class Authors extends ModelViewSet(AuthorDto, { pagination: false }) {}

@Controller('staff')
class Staff {
  @Get()
  @Serialize(AuthorDto, { groups: ['staff'] })
  list() {
    return db.prisma.author.findFirst();
  }
}

const db = useDatabase();
const app = useApp({
  db,
  controllers: [Authors, Staff],
  configure: (nest) => nest.useGlobalInterceptors(new ClassSerializerInterceptor(nest.get(Reflector))),
});

describe.each([
  ['Person', Person, {}],
  ['Person', Person, { groups: ['staff'] }],
  ['Person', Person, { groups: ['guest'] }],
  ['Person', Person, { version: 1 }],
  ['Person', Person, { version: 2 }],
  ['Strict', Strict, {}],
])('%s, brought as it is (%#)', (_name, dto, options) => {
  const context = { groups: options.groups, version: options.version?.toString() };
  const theirs = { ...options, excludeExtraneousValues: true };

  test('gives what instanceToPlain gives', async () => {
    const expected = asJson(instanceToPlain(Object.assign(new dto(), STORED), theirs));
    expect(await app.of(dto).serialize(STORED, { context })).toEqual(expected);
  });

  test('takes what plainToInstance takes', async () => {
    const { data } = await app.of(dto).validate(SENT, { context });
    expect(data).toEqual({ ...plainToInstance(dto, SENT, theirs) });
  });
});

describe('a plain class', () => {
  test('inherits decorators', async () => {
    const expected = instanceToPlain(Object.assign(new Employee(), STORED), {
      excludeExtraneousValues: true,
    });
    expect(await app.of(Employee).serialize(STORED)).toEqual({ ...asJson(expected), desk: 'desk of Ada' });
  });

  test('has no field for a member without a decorator', async () => {
    expect(await app.of(Photo).serialize({ url: 'a', size: 1 })).toEqual({ url: 'a' });
  });

  test('refuses what @Type cannot convert, where class-transformer would give NaN', async () => {
    const { errors } = await app.of(Person).validate({ age: 'old', born: 'then' });
    expect(errors).toMatchObject({ age: [{ code: 'invalid' }], born: [{ code: 'invalid' }] });
  });

  test('keeps a null', async () => {
    const nulls = { age: null, portrait: null, photos: null };
    expect((await app.of(Person).validate(nulls)).data).toEqual(nulls);
  });

  test('needs an array type on a member that holds a list', async () => {
    const { errors } = await app.of(Untyped).validate({ photos: [] });
    expect(errors).toMatchObject({ photos: { non_field_errors: [{ code: 'invalid' }] } });
  });
});

describe('a ModelSerializer', () => {
  beforeAll(() => db.prisma.author.create({ data: { name: 'Ada' } }));

  test('renames, transforms, excludes and computes', async () => {
    expect((await app.get('/authors/1')).body).toEqual({ id: 1, full_name: 'ADA', label: '#1' });
  });

  test("shows a group under @Serialize's groups", async () => {
    expect((await app.get('/staff')).body).toEqual({ id: 1, full_name: 'ADA', rank: 1, label: '#1' });
  });

  test('takes, reports and shapes by the exposed name', async () => {
    expect((await app.post('/authors', { name: 'Bo' })).codes).toEqual({ full_name: ['required'] });
    expect((await app.post('/authors', { full_name: 'Ada' })).codes).toEqual({ full_name: ['unique'] });
    const created = await app.post('/authors?fields=full_name', { full_name: 'Bo', rank: 2, mentor: 1 });
    expect(created.body).toEqual({ full_name: 'BO' });
    expect(await db.prisma.author.findUnique({ where: { name: 'Bo' } })).toMatchObject({
      rank: 1,
      mentorId: null,
    });
  });

  test('transforms what a relation would have shown', async () => {
    class Dto extends ModelSerializer(models.Book, {
      fields: ['author', 'tags'],
      extra: { tags: { slug: 'label' } },
    }) {
      @Transform(({ value }) => `#${value}`) author;
      @Transform(({ value }) => value.join('+')) tags;
    }
    const tags = { create: [{ label: 'x' }, { label: 'y' }] };
    const book = await db.prisma.book.create({ data: { title: 'Tagged', authorId: 1, tags } });
    expect(await app.of(Dto).serialize(book)).toEqual({ author: '#1', tags: 'x+y' });
  });

  test('nests a relation by @Type, and transforms the stored value', async () => {
    const book = await db.prisma.book.create({
      data: { title: 'Notes', price: 1.5, authorId: 1, tags: { create: { label: 'maths' } } },
    });
    expect(await app.of(BookDto).serialize(book)).toEqual({
      title: 'Notes',
      price: 1.5,
      tags: [{ label: 'maths' }],
    });
  });
});
