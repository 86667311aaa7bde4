import { beforeAll, expect, test } from 'vitest';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(`
  model Port {
    id   Int    @id
    code String // postgresql, mysql: @db.Char(6)
  }`);

const db = useDatabase();
const ports = viewSetAt('ports', dtoOf(models.Port, { fields: 'all' }), { filter: { code: ['iexact'] } });
const app = useApp(() => ({ db, controllers: [ports] }));

beforeAll(() =>
  db.prisma.port.createMany({ data: ['ab', 'abc', 'abcdef', 'a中'].map((code, id) => ({ id, code })) }),
);

test.each([
  ['AB', [0]],
  ['ABCDEF', [2]],
  ['A中', [3]],
  ['ABCDEFG', []],
])('iexact of %s looks past the spaces that fill a CHAR', async (code, ids) => {
  const { body } = await app.get(`/ports?code__iexact=${encodeURIComponent(code)}`);
  expect(body.results.map(({ id }) => id)).toEqual(ids);
});
