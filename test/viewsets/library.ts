import { Controller } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ModelSerializer } from 'nest-serializers';
import { models } from '../support/database.js';

/** A controller that adds nothing to its base class. */
export function controller(route, Base) {
  @Controller(route)
  class TestController extends Base {}
  return TestController;
}

/** A guard that takes the caller's word for who they are. */
export const signIn = {
  provide: APP_GUARD,
  useValue: {
    canActivate(context) {
      const request = context.switchToHttp().getRequest();
      request.user = JSON.parse(request.headers['x-user'] ?? 'null');
      return true;
    },
  },
};

export const as = (user) => ({ 'x-user': JSON.stringify(user) });

/** The keys in a list or a page, or else the status and the codes of the refusal. */
export const idsOf = ({ status, body, codes }) =>
  status === 200 ? (body.results ?? body).map(({ id }) => id) : [status, codes];

export const outcome = ({ status, codes }) => [status, codes];

export class AuthorDto extends ModelSerializer(models.Author, {
  fields: ['id', 'name', 'password', 'rank'],
}) {}

export class BookDto extends ModelSerializer(models.Book, { fields: ['id', 'title', 'author'] }) {}

/**
 * | Book | Author       | Publisher        | Tags      | Price | Chapters |
 * | 1    | Ann          | Acme, Portugal   | red, blue | 10.50 | 2        |
 * | 2    | Ann          | Zenith, nowhere  | red       | 5.00  | 1        |
 * | 3    | Bob, Ann's   | none             | none      | 20.00 | 0        |
 * | 4    | Cy, Bob's    | Acme, Portugal   | blue      | 5.00  | 0        |
 */
export async function fillLibrary({ prisma, clear }) {
  await clear();
  const tags = (...ids) => ({ connect: ids.map((id) => ({ id })) });
  await prisma.country.create({ data: { code: 'PT', name: 'Portugal' } });
  await prisma.publisher.createMany({ data: [{ name: 'Acme', countryCode: 'PT' }, { name: 'Zenith' }] });
  await prisma.tag.createMany({ data: [{ label: 'red' }, { label: 'blue' }, { label: 'green' }] });
  for (const data of [
    { name: 'Ann', password: 'hunter2', rank: 2 },
    { name: 'Bob', mentorId: 1 },
    { name: 'Cy', mentorId: 2 },
  ])
    await prisma.author.create({ data });
  for (const data of [
    {
      title: 'Pizza',
      isbn: 'a1',
      price: 10.5,
      status: 'PUBLISHED',
      authorId: 1,
      publisherId: 1,
      tags: tags(1, 2),
    },
    { title: 'Pasta at home', price: 5, authorId: 1, publisherId: 2, tags: tags(1) },
    { title: 'Deep pizza', isbn: 'c3', price: 20, status: 'ARCHIVED', authorId: 2 },
    { title: 'Soup', price: 5, status: 'PUBLISHED', authorId: 3, publisherId: 1, tags: tags(2) },
  ])
    await prisma.book.create({ data });
  await prisma.chapter.createMany({
    data: [
      { bookId: 1, position: 1, title: 'Dough' },
      { bookId: 1, position: 2, title: 'More dough' },
      { bookId: 2, position: 1, title: 'Flour' },
    ],
  });
}
