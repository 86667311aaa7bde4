import { beforeAll, describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { models, provider } from '../support/database.js';
import { dto, nested, outcome, useLibrary, viewset } from './support.js';

const db = useLibrary();

/** Rules that the Prisma schema does not know of. */
const RULES = {
  sqlite: [
    'ALTER TABLE "Account" ADD COLUMN guard INTEGER CHECK (balance >= 0)',
    `CREATE TRIGGER unlucky BEFORE INSERT ON "Account" WHEN NEW.balance = 13 BEGIN SELECT RAISE(ABORT, 'secret'); END`,
    'CREATE UNIQUE INDEX secret ON "Account" (note)',
  ],
  postgresql: [
    'ALTER TABLE "Account" ADD CONSTRAINT secret_check CHECK (balance >= 0), ALTER note TYPE VARCHAR(3), ALTER balance TYPE SMALLINT',
    `CREATE FUNCTION unlucky() RETURNS trigger AS $$ BEGIN RAISE 'secret'; END $$ LANGUAGE plpgsql`,
    'CREATE TRIGGER unlucky BEFORE INSERT ON "Account" FOR EACH ROW WHEN (NEW.balance = 13) EXECUTE FUNCTION unlucky()',
    'CREATE UNIQUE INDEX secret ON "Account" (note)',
  ],
  mysql: [
    'ALTER TABLE Account MODIFY note VARCHAR(3), MODIFY balance SMALLINT NOT NULL DEFAULT 0, ADD CONSTRAINT secret_check CHECK (balance >= 0)',
    `CREATE TRIGGER unlucky BEFORE INSERT ON Account FOR EACH ROW IF NEW.balance = 13 THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'secret'; END IF`,
    'CREATE UNIQUE INDEX secret ON Account (note)',
  ],
};
beforeAll(async () => {
  for (const sql of RULES[provider]) await db.prisma.$executeRawUnsafe(sql);
});

const Account = dto(models.Account, ['id', 'balance', 'note']);
const app = useApp({
  db,
  controllers: [
    viewset('accounts', Account, { bulk: true }),
    viewset(
      'wallets',
      dto(models.Wallet, ['code', 'settings', 'account'], {
        account: nested(Account, { allowCreate: true }),
      }),
    ),
    viewset('books', dto(models.Book, ['id', 'title', 'authorId'])),
    viewset('authors', dto(models.Author, ['id', 'name'])),
  ],
});

const CASES = [
  ['a check', { balance: -1 }, { non_field_errors: ['invalid'] }],
  ['a trigger', { balance: 13 }, { non_field_errors: ['invalid'] }],
];
// SQLite has no lengths or ranges, and PostgreSQL does not say which column is meant.
if (provider !== 'sqlite') {
  const at = (field) => (provider === 'mysql' ? field : 'non_field_errors');
  CASES.push(
    ['a length', { note: 'long' }, { [at('note')]: ['max_length'] }],
    ['a range', { balance: 40_000 }, { [at('balance')]: ['overflow'] }],
  );
}

describe.each(CASES)('%s that only the database knows', (_, account, codes) => {
  test('gives 400 with nothing of the SQL', async () => {
    const response = await app.post('/accounts', account);
    expect(outcome(response)).toEqual([400, codes]);
    expect(response.text).not.toMatch(/secret|insert|constraint|prisma|Account/i);
  });

  test('is reported at the item of a list', async () => {
    expect(outcome(await app.post('/accounts', [{}, account, {}]))).toEqual([400, { 1: codes }]);
    expect(await db.prisma.account.count()).toBe(0);
  });

  test('is reported at the nested object', async () => {
    expect(outcome(await app.post('/wallets', { code: 'a', settings: {}, account }))).toEqual([
      400,
      { account: codes },
    ]);
  });
});

test('a check refuses an update, and undoes the earlier ones of the list', async () => {
  const { body } = await app.post('/accounts', [{}, {}]);
  const response = await app.patch('/accounts', [
    { id: 1, balance: 5 },
    { id: 2, balance: -5 },
  ]);
  expect(outcome(response)).toEqual([400, { 1: { non_field_errors: ['invalid'] } }]);
  expect((await app.get('/accounts')).body).toEqual(body);
});

test('a unique index that only the database knows gives 400', async () => {
  await app.post('/accounts', { note: 'a' });
  const { status, codes, text } = await app.post('/accounts', { note: 'a' });
  expect([status, Object.values(codes), text.includes('secret')]).toEqual([400, [['unique']], false]);
});

test('a foreign key that is written as a column is checked', async () => {
  expect(outcome(await app.post('/books', { title: 'x', authorId: 9 }))).toEqual([
    400,
    { authorId: ['does_not_exist'] },
  ]);
});

test('deleting a row that others protect gives 409', async () => {
  await app.post('/books', { title: 'x', authorId: 1 });
  expect(outcome(await app.delete('/authors/1'))).toEqual([409, { detail: 'protected' }]);
});
