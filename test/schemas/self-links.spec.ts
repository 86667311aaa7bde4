import { beforeEach, expect, test } from 'vitest';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(`
  model Page {
    slug  String @id
    cites Page[] @relation("cites")
    cited Page[] @relation("cites")
  }
  model Folder {
    name     String   @id
    inName   String?
    parent   Folder?  @relation("in", fields: [inName], references: [name], onUpdate: Cascade)
    children Folder[] @relation("in")
  }`);

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [
    viewSetAt('pages', dtoOf(models.Page, { fields: 'all' })),
    viewSetAt('folders', dtoOf(models.Folder, { fields: 'all' })),
  ],
}));

beforeEach(async () => {
  await db.clear();
  await db.prisma.page.createMany({ data: [{ slug: 'old' }, { slug: 'other' }] });
});

test('a row can change its key and link to itself in one write', async () => {
  const { body } = await app.patch('/pages/old', { slug: 'new', cites: ['old', 'other'] });
  expect(body).toEqual({ slug: 'new', cites: ['new', 'other'], cited: ['new'] });
});

// MySQL refuses to cascade a key into its own table, or into both columns of one link.
if (provider !== 'mysql') {
  test('a row can change its key and drop its link to itself in one write', async () => {
    await app.patch('/pages/old', { cites: ['old', 'other'] });
    const { body } = await app.patch('/pages/old', { slug: 'new', cites: ['other'] });
    expect(body).toEqual({ slug: 'new', cites: ['other'], cited: [] });
  });

  test('a row that refers to itself answers with its new key there too', async () => {
    await db.prisma.folder.create({ data: { name: 'old', inName: 'old' } });
    expect((await app.patch('/folders/old', { name: 'new' })).body).toEqual({ name: 'new', parent: 'new' });
  });
}
