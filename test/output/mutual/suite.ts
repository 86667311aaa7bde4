import { expect, test } from 'vitest';
import { useApp } from '../../support/app.js';
import { useDatabase } from '../../support/database.js';
import { stockLibrary } from '../library.js';

/** A file is loaded once for a test file, so each order of imports has a test file of its own. */
export function testMutualNesting(AuthorDto, BookDto) {
  const db = useDatabase();
  const app = useApp(() => ({ db }));

  test('two DTOs nest each other across files, and end in keys', async () => {
    await stockLibrary(db.prisma);
    expect(await app.of(AuthorDto).serialize({ id: 2 })).toEqual({
      name: 'Bob',
      books: [{ title: 'Gamma', author: 2 }],
    });
    expect(await app.of(BookDto).serialize({ id: 3 })).toEqual({
      title: 'Gamma',
      author: { name: 'Bob', books: [3] },
    });
  });
}
