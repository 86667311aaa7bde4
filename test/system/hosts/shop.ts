import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import { at } from '../../../scripts/lib/steps.mjs';
import { readJson, serve } from './host.js';

/** Nest 12 and Prisma as this checkout has them, and no optional peer. */
export const currentVersions = Object.fromEntries(
  [
    '@nestjs/common',
    '@nestjs/core',
    '@nestjs/platform-express',
    '@prisma/adapter-libsql',
    '@prisma/client',
    '@types/node',
    'prisma',
    'reflect-metadata',
    'rxjs',
    'typescript',
  ].map((name) => [name, readJson(at('node_modules', name, 'package.json')).version]),
);

/** Starts a built shop on an empty database, and checks how it answers. */
export async function expectShopToWork(folder, entry = 'dist/main.js') {
  const shop = await serve(folder, ['node', entry], { DATABASE_URL: `file:${randomUUID()}.sqlite` });
  const author = { id: 1, name: 'Ursula' };
  const book = { id: 1, title: 'Earthsea', price: '9.50', stock: 4, label: 'EARTHSEA' };
  try {
    const books = [{ title: 'Earthsea', price: 9.5, stock: 4 }];
    expect((await shop.post('/authors', { name: 'Ursula', books })).body).toEqual({
      ...author,
      url: `${shop.url}/authors/1`,
      books: [book],
    });
    expect((await shop.patch('/books/1', { price: '12' })).body).toEqual({ ...book, price: '12.00', author });
    expect((await shop.post('/authors', { name: 'Ursula', books: [{ title: 'Banned' }] })).codes).toEqual({
      name: ['unique'],
      books: { 0: { title: ['banned'], price: ['required'] } },
    });
    expect((await shop.get('/reports/books')).body).toEqual([{ ...book, price: '12.00', author }]);
  } finally {
    await shop.stop();
  }
}
