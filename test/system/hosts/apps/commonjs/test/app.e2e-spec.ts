import { afterAll, beforeAll, expect, test } from '@jest/globals';
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import { Transform } from 'class-transformer';
import { IsEmail } from 'class-validator';
import { SerializerField, Serializers } from 'nest-serializers';
import { AppModule } from '../src/app.module';
import { AuthorDto } from '../src/author.dto';
import { LabelsService } from '../src/labels.service';
import { PrismaService } from '../src/prisma.service';

let app: INestApplication;

beforeAll(async () => {
  const module = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(LabelsService)
    .useValue({ labelOf: (title: string) => `[${title}]` })
    .compile();
  app = module.createNestApplication();
  await app.listen(0, '127.0.0.1');
}, 60_000);

afterAll(() => app.close());

async function post(body: string | URLSearchParams, headers = {}) {
  const response = await fetch(`${await app.getUrl()}/authors`, { method: 'POST', body, headers });
  return response.json();
}

test('a viewset writes nested rows, and its DTO gets the overridden provider', async () => {
  const body = JSON.stringify({ name: 'Ursula', books: [{ title: 'Earthsea', price: 9.5 }] });
  expect(await post(body, { 'content-type': 'application/json' })).toEqual({
    id: 1,
    name: 'Ursula',
    url: `${await app.getUrl()}/authors/1`,
    books: [{ id: 1, title: 'Earthsea', price: '9.50', stock: 0, label: '[Earthsea]' }],
  });
}, 60_000);

test('a form nests', async () => {
  expect(await post(new URLSearchParams({ name: 'Iain', 'books[0]title': 'Matter' }))).toEqual({
    books: { 0: { price: [{ code: 'required', message: expect.any(String) }] } },
  });
});

test("a save that fails on a unique value leaves the caller's transaction usable", async () => {
  const authors = app.get(Serializers).of(AuthorDto);
  const prisma = app.get(PrismaService);
  await prisma.$transaction(async (db) => {
    await authors.save({ name: 'Octavia' }, { db });
    await expect(authors.save([{ name: 'Nnedi' }, { name: 'Octavia' }], { db })).rejects.toThrow();
    await authors.save({ name: 'Ted' }, { db });
  });
  const saved = await prisma.author.findMany({ where: { name: { not: 'Ursula' } }, orderBy: { id: 'asc' } });
  expect(saved.map(({ name }) => name)).toEqual(['Octavia', 'Ted']);
});

test('Swagger describes a viewset', () => {
  const { paths, components } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  expect(paths['/authors/{id}'].get?.responses[200]).toMatchObject({
    content: { 'application/json': { schema: { $ref: '#/components/schemas/AuthorDto' } } },
  });
  expect(components?.schemas?.AuthorDto).toMatchObject({
    properties: { books: { type: 'array', items: { $ref: '#/components/schemas/BookDto' } } },
  });
});

test('the decorators of class-transformer and class-validator apply', async () => {
  class ReaderDto {
    @SerializerField() @Transform(({ value }) => value.toLowerCase()) @IsEmail() email!: string;
  }
  const readers = app.get(Serializers).of(ReaderDto);
  expect(await readers.validate({ email: 'A@Example.com' })).toEqual({
    valid: true,
    data: { email: 'a@example.com' },
  });
  expect(await readers.validate({ email: 'a' })).toEqual({
    valid: false,
    errors: { email: [{ code: expect.any(String), message: 'email must be an email' }] },
  });
});
