import { beforeEach, describe, expect, test } from 'vitest';
import { AllowAny, cursor, uniqueTogether } from 'nest-serializers';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { startupReport } from '../support/report.js';
import { loadSchema, provider } from '../support/schema.js';

// MySQL has no partial indexes.
const hasPartial = provider !== 'mysql';
const { models, useDatabase } = await loadSchema(
  `model Code {
    code String @id @unique
    a    Int
    b    Int
    @@unique([a, b])
    @@unique([b, a])
  }
  model Member {
    id        Int       @id @default(autoincrement())
    email     String
    nick      String
    deletedAt DateTime?
    ${hasPartial ? '@@unique([email], where: { deletedAt: null })' : ''}
    ${hasPartial ? String.raw`@@unique([nick], where: raw("(\"deletedAt\" IS NULL)"), map: "live_nick")` : ''}
  }
  model Handle {
    name      String
    site      String
    uses      Int       @default(0)
    deletedAt DateTime?
    @@unique([name, site]${hasPartial ? ', where: { deletedAt: null }' : ''})
  }
  model Invite {
    /// @serializer({ writeOnly: true })
    token String @unique
    note  String
  }
  model Shop {
    id       Int       @id @default(autoincrement())
    products Product[]
  }
  model Product {
    id     Int     @id @default(autoincrement())
    sku    String? @unique
    shopId Int?
    shop   Shop?   @relation(fields: [shopId], references: [id])
  }`,
  { previewFeatures: ['partialIndexes'] },
);

const all = (model, options) => dtoOf(model, { fields: 'all', ...options });
const ProductDto = all(models.Product, { extra: { sku: { blankAsNull: true } } });
const shopOf = (dto) =>
  dtoOf(models.Shop, { fields: ['id', 'products'], extra: { products: { serializer: () => dto } } });
const twice = [uniqueTogether(['a', 'b']), uniqueTogether(['b', 'a'], { message: 'Taken.' })];

const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { strict: true, permissions: [AllowAny] },
  controllers: [
    viewSetAt('codes', all(models.Code), { bulk: true }),
    viewSetAt('pairs', all(models.Code, { validators: twice }), { name: 'pair' }),
    viewSetAt('members', all(models.Member, { extra: { deletedAt: { readOnly: false } } }), { bulk: true }),
    viewSetAt('invites', all(models.Invite), { actions: ['list', 'create'] }),
    viewSetAt('handles', all(models.Handle, { extra: { deletedAt: { readOnly: false } } })),
    viewSetAt('products', ProductDto, { bulk: true }),
    viewSetAt('shops', shopOf(ProductDto)),
  ],
}));
beforeEach(() => db.clear());

const unique = [expect.objectContaining({ code: 'unique' })];

describe('a key that is declared twice', () => {
  test.each(['/codes', '/pairs'])('is checked once at %s', async (path) => {
    expect((await app.post(path, { code: 'x', a: 1, b: 2 })).status).toBe(201);
    expect((await app.post(path, { code: 'x', a: 2, b: 2 })).body).toEqual({ code: unique });
    expect((await app.post(path, { code: 'y', a: 1, b: 2 })).body).toEqual({ non_field_errors: unique });
  });
});

(hasPartial ? describe : describe.skip)('a partial index', () => {
  const ann = { email: 'a@example.com', nick: 'ann' };
  const deleted = { ...ann, deletedAt: '2024-01-01T00:00:00Z' };

  test('lets rows outside it repeat a value', async () => {
    expect((await app.post('/members', [deleted, deleted])).status).toBe(201);
    expect((await app.post('/members', ann)).status).toBe(201);
  });

  test.each(['email', 'nick'])('refuses a true clash at the field %s', async (name) => {
    await app.post('/members', ann);
    const { status, body } = await app.post('/members', { email: 'b', nick: 'b', [name]: ann[name] });
    expect([status, body]).toEqual([400, { [name]: unique }]);
  });
});

test('a model whose only key is partial is served by that key', async () => {
  expect((await app.post('/handles', { name: 'ann', site: 'x' })).status).toBe(201);
  expect((await app.patch('/handles/ann/x', { uses: 1 })).body.uses).toBe(1);
  expect((await app.delete('/handles/ann/x')).status).toBe(204);
});

describe('a write-only key', () => {
  test('is no obstacle where no URL holds it', async () => {
    const { status, body, headers } = await app.post('/invites', { token: 't', note: 'n' });
    expect([status, body, headers.get('location')]).toEqual([201, { note: 'n' }, null]);
    expect((await app.get('/invites')).body.results).toEqual([{ note: 'n' }]);
  });

  test('is refused in a URL, and warned of in a cursor', async () => {
    const reportOf = (options) =>
      startupReport({ db, controllers: [viewSetAt('invites', all(models.Invite), options)] });
    expect((await reportOf({})).error.message).toContain("lookup 'token' is write-only");
    expect((await reportOf({ actions: ['list'], pagination: cursor() })).text).toContain(
      'its cursors hold the key Invite.token',
    );
  });
});

describe('blankAsNull', () => {
  const form = (sku) => {
    const data = new FormData();
    data.set('sku', sku);
    return data;
  };

  test.each([
    ['JSON', () => app.post('/products', { sku: '' })],
    ['spaces', () => app.post('/products', { sku: '  ' })],
    ['a form', () => app.post('/products', new URLSearchParams({ sku: '' }))],
    ['multipart', () => app.post('/products', form(' '))],
    ['a list', () => app.post('/products', [{ sku: '' }, { sku: '' }])],
    ['nested items', () => app.post('/shops', { products: [{ sku: '' }, { sku: '' }] })],
  ])('stores null for a blank in %s', async (_, send) => {
    expect([(await send()).status, (await send()).status]).toEqual([201, 201]);
    expect(await db.prisma.product.findMany({ distinct: 'sku', select: { sku: true } })).toEqual([
      { sku: null },
    ]);
  });

  test('clears a stored value, and leaves other text alone', async () => {
    expect((await app.post('/products', { sku: ' a ' })).body.sku).toBe('a');
    expect((await app.patch('/products/1', { sku: '' })).body.sku).toBe(null);
    expect((await app.of(ProductDto).validate({ sku: '' })).data).toEqual({ sku: null });
  });

  const reportOf = (dto, options) => startupReport({ db, controllers: [viewSetAt('things', dto, options)] });

  test('is advised for a unique column that takes input, at any depth', async () => {
    for (const dto of [all(models.Product), shopOf(all(models.Product))])
      expect((await reportOf(dto)).text).toMatch(/Dto.sku: .* blankAsNull: true/);
    expect((await reportOf(all(models.Product), { actions: ['list'] })).text).toBe('');
  });

  test.each([{ blankAsNull: false }, { allowBlank: false }, { readOnly: true }])(
    'is not advised under %j',
    async (sku) => {
      expect((await reportOf(all(models.Product, { extra: { sku } }))).text).toBe('');
    },
  );

  test('needs a field that may be null', async () => {
    const { error } = await reportOf(all(models.Member, { extra: { nick: { blankAsNull: true } } }));
    expect(error.message).toContain('Dto.nick: blankAsNull needs a field that may be null.');
  });
});
