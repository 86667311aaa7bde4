import { describe, expect, test } from 'vitest';
import { defineModels } from 'nest-serializers';
import { dtoOf } from '../output/library.js';
import { provider, useDatabase } from '../support/database.js';
import { startLoggedApp, startupReport } from '../support/report.js';
import { serving } from './serving.js';

const db = useDatabase();

/** A DTO of a model with one column, which is written as in a schema: `salt` or `credentials Json`. */
function dtoWith(column, options = { fields: 'all' }) {
  const [name, type = 'String'] = column.split(' ');
  const fields = [
    { name: 'id', type: 'Int' },
    { name, type },
  ];
  const { Tag } = defineModels({
    provider,
    models: [{ name: 'Tag', uniques: [{ columns: ['id'] }], fields }],
  });
  return dtoOf(Tag, options);
}

async function verdictOn(dto) {
  const { error, text } = await startupReport({ db, controllers: [serving(dto)] });
  return error ? 'error' : text.includes('named like a secret') ? 'warning' : 'nothing';
}

const NAMES = {
  error: 'resetToken, refresh_token, passwordSalt, passwordResetUrl, apiKeyHash, privateKey, idToken',
  warning: `hashedKey, keyHash, backupCodes, salt, credentials Json, privateKey Bytes, password Bytes, recovery_codes Json,
    otp, totpSeed, signingKey, encryptedCard, pinHash, tokens Json`,
  nothing: `token_type, apiKeyId, tokenUrl, secretName, apiKeyPrefix, passwordChangedAt DateTime, tokenUsage Json,
    credentialId, contentHash, blurHash, hash, publicKey, postalCode, pinCode, key, saltiness, accessKeyId`,
};

test.each(
  Object.entries(NAMES).flatMap(([verdict, names]) => names.split(/,\s+/).map((name) => [name, verdict])),
)("the column %s under 'all' gives: %s", async (column, verdict) => {
  expect(await verdictOn(dtoWith(column))).toBe(verdict);
});

test.each([
  { fields: ['salt'] },
  { exclude: ['salt'] },
  { fields: 'all', extra: { salt: { writeOnly: true } } },
  { fields: 'all', extra: { salt: { writeOnly: false } } },
])('the warning is settled by %j', async (options) => {
  expect(await verdictOn(dtoWith('salt', options))).toBe('nothing');
});

describe('a DTO that is first used after start-up', () => {
  test('has its warning logged once', async () => {
    const app = await startLoggedApp({ db });
    const outputs = [];
    for (const dto of [dtoWith('salt'), dtoWith('salt')])
      outputs.push(await app.of(dto).serialize({ id: 1, salt: 'x' }));
    await app.close();
    expect(outputs[1]).toEqual({ id: 1, salt: 'x' });
    expect(app.logs).toEqual([{ level: 'warn', message: expect.stringMatching(/^Dto.salt: is named like/) }]);
  });

  test('is refused under strict, every time', async () => {
    const app = await startLoggedApp({ db, options: { strict: true } });
    const serializer = app.of(dtoWith('salt'));
    await app.close();
    expect(() => serializer.describe()).toThrow('Dto.salt: is named like a secret');
    expect(() => serializer.describe()).toThrow('Dto.salt: is named like a secret');
  });
});
