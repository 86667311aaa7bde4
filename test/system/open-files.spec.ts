import { expect, test } from 'vitest';
import { readdirSync } from 'node:fs';
import { Serializers } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { useDatabase } from '../support/database.js';

const db = useDatabase();
const app = useApp({ db });
const openFiles = () => readdirSync('/dev/fd').length;

// On libsql each transaction opens two files, which only the garbage collector closes.
test('a long run of transactions does not pile up open files', async () => {
  const before = openFiles();
  for (let count = 0; count < 1200; count++)
    await app.nest.get(Serializers).transaction((tx) => tx.tag.count());
  expect(openFiles() - before).toBeLessThan(1200);
}, 300_000);
