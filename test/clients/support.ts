import { Controller } from '@nestjs/common';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { inspect } from 'node:util';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { loadSchema } from '../support/schema.js';

export const SHELF = `
  model Book {
    id        Int       @id @default(autoincrement())
    title     String    @unique
    org       String    @default("a")
    deletedAt DateTime?
    chapters  Chapter[]
    tags      Tag[]
  }

  model Chapter {
    id     Int    @id @default(autoincrement())
    title  String @unique
    bookId Int
    book   Book   @relation(fields: [bookId], references: [id], onDelete: Cascade)
  }

  model Tag {
    id    Int    @id @default(autoincrement())
    label String @unique
    books Book[]
  }`;

export const shelf = await loadSchema(SHELF);
export const { models } = shelf;

export class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['id', 'title'] }) {}
export class TagDto extends ModelSerializer(models.Tag, { fields: ['id', 'label'] }) {}
export class BookDto extends ModelSerializer(models.Book, {
  fields: ['id', 'title', 'org', 'chapters'],
  extra: { chapters: { serializer: () => ChapterDto, required: false } },
}) {}

/** A viewset at `/<path>`, with no pages. */
export function viewset(path, serializer, options = {}) {
  @Controller(path)
  class Resource extends ModelViewSet(serializer, { name: path, pagination: false, ...options }) {}
  return Resource;
}

/** Has a guard put the header `x-org` on the request as its user. */
export function signIn(nest) {
  nest.useGlobalGuards({
    canActivate(context) {
      const request = context.switchToHttp().getRequest();
      if (request.headers['x-org']) request.user = { org: request.headers['x-org'] };
      return true;
    },
  });
}

/** What an app logs. Give `listen` as its `configure`. */
export function logBook() {
  const log = {
    warnings: [],
    errors: [],
    listen: (nest) =>
      nest.useLogger({
        log() {},
        warn: (message) => log.warnings.push(String(message)),
        error: (error) => log.errors.push(inspect(error)),
      }),
  };
  return log;
}

/** MariaDB's adapter for a URL, with SQL that each connection runs first. */
export function mariaDbWith(url, initSql) {
  const { hostname, port, username, password, pathname } = new URL(url);
  const address = { host: hostname, port: Number(port || 3306), database: pathname.slice(1) };
  return new PrismaMariaDb({ ...address, user: username, password: decodeURIComponent(password), initSql });
}

export const as = (org) => ({ context: { user: { org } } });
export const titles = async (delegate) =>
  (await delegate.findMany({ orderBy: { title: 'asc' } })).map(({ title }) => title);
export const fail = (message = 'Undone') => Promise.reject(new Error(message));
