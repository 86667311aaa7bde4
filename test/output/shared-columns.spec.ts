import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { cursor, ModelSerializer, ReadOnlyModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { walk } from '../support/pages.js';
import { loadSchema, provider } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(
  `
  model Org {
    id      Int      @id
    files   File[]
    folders Folder[]
  }
  model Folder {
    id       Int
    orgId    Int
    name     String
    parentId Int?
    org      Org      @relation(fields: [orgId], references: [id])
    parent   Folder?  @relation("tree", fields: [parentId, orgId], references: [id, orgId], onDelete: Restrict, onUpdate: Restrict)
    children Folder[] @relation("tree")
    files    File[]
    @@id([id, orgId])
    @@index([orgId])
    @@index([parentId, orgId])
  }
  model Person {
    id    Int    @id
    name  String
    files File[]
  }
  model File {
    id       Int     @id
    orgId    Int
    folderId Int?
    personId Int
    org      Org     @relation(fields: [orgId], references: [id])
    folder   Folder? @relation(fields: [folderId, orgId], references: [id, orgId], onDelete: Restrict)
    person   Person? @relation(fields: [personId], references: [id], onDelete: Restrict)
    @@index([orgId])
    @@index([folderId, orgId])
    @@index([personId])
  }`,
  // With no foreign keys, a required column can point at no row.
  { datasource: 'relationMode = "prisma"' },
);

class FolderDto extends ModelSerializer(models.Folder, { fields: ['name'] }) {}
class PersonDto extends ModelSerializer(models.Person, { fields: ['name'] }) {}
class FileDto extends ModelSerializer(models.File, {
  fields: ['id', 'org', 'folder', 'person'],
  extra: { folder: { expand: () => FolderDto }, person: { expand: () => PersonDto } },
}) {}
class GuardedDto extends ModelSerializer(models.File, {
  fields: ['id', 'orgId', 'folder'],
  extra: { folder: { visible: (ctx) => ctx.query.has('staff') } },
}) {}

const options = {
  filter: {
    folder: ['isnull'],
    person: ['isnull'],
    'folder.parent': ['isnull'],
    'folder.name': ['exact', 'isnull'],
  },
  search: ['folder.name'],
  ordering: ['folder.name', 'folder.parent.name', 'person.name'],
  pagination: cursor(),
};

@Controller('files')
class FilesController extends ReadOnlyModelViewSet(FileDto, options) {}
@Controller('guarded')
class GuardedController extends ReadOnlyModelViewSet(GuardedDto, options) {}

const db = useDatabase();
const controllers = [FilesController, GuardedController];
const app = useApp(() => ({ db, controllers }));

// Both orgs have a folder 1, so a match by one column alone would find the wrong one.
beforeAll(async () => {
  await db.prisma.org.createMany({ data: [{ id: 1 }, { id: 2 }] });
  await db.prisma.person.createMany({ data: ['Zoe', 'Ann'].map((name, index) => ({ id: index + 1, name })) });
  await db.prisma.folder.createMany({
    data: [
      { id: 1, orgId: 1, name: 'b' },
      { id: 1, orgId: 2, name: 'a' },
      { id: 2, orgId: 1, name: 'c', parentId: 1 },
    ],
  });
  const files = [
    [1, 1, 1],
    [1, null, 0],
    [2, 1, 2],
    [2, null, 1],
    [1, 2, 0],
    [1, null, 2],
  ];
  await db.prisma.file.createMany({
    data: files.map(([orgId, folderId, personId], index) => ({ id: index + 1, orgId, folderId, personId })),
  });
});

const ids = async (client, path) => (await walk(client, path)).map(({ id }) => id);

test.each([
  ['folder__isnull=true', [2, 4, 6]],
  ['folder__isnull=false', [1, 3, 5]],
  ['folder__name__isnull=true', [2, 4, 6]],
  ['folder__parent__isnull=true', [1, 2, 3, 4, 6]],
  ['folder__parent__isnull=false', [5]],
  ['person__isnull=true', [2, 5]],
  ['person__isnull=false', [1, 3, 4, 6]],
  ['folder__name=a', [3]],
  ['search=b', [1]],
])('?%s', async (query, expected) => {
  expect(await ids(app, `/files?${query}`)).toEqual(expected);
});

test.each([
  ['folder__name', [2, 4, 6], [[3], [1], [5]]],
  ['folder__parent__name', [1, 2, 3, 4, 6], [[5]]],
  [
    'person__name',
    [2, 5],
    [
      [3, 6],
      [1, 4],
    ],
  ],
])('cursors by %s pass each row once, with or without a related row', async (path, absent, present) => {
  const groups = provider === 'postgresql' ? [...present, absent] : [absent, ...present];
  expect(await ids(app, `/files?page_size=1&ordering=${path}`)).toEqual(groups.flat());
  expect(await ids(app, `/files?page_size=2&ordering=-${path}`)).toEqual(groups.toReversed().flat());
});

test.each([10, 100])('a page of %i shows no row where one column of the key is null', async (size) => {
  const keys = await walk(app, `/files?page_size=${size}&fields=org,folder`);
  expect(keys.slice(0, 3)).toEqual([
    { org: 1, folder: { id: 1, orgId: 1 } },
    { org: 1, folder: null },
    { org: 2, folder: { id: 1, orgId: 2 } },
  ]);
  const expanded = await walk(app, `/files?page_size=${size}&expand=folder,person`);
  expect(expanded.map(({ folder }) => folder && folder.name)).toEqual(['b', null, 'a', null, 'c', null]);
  expect(expanded.map(({ person }) => person && person.name)).toEqual([
    'Zoe',
    null,
    'Ann',
    'Zoe',
    null,
    'Ann',
  ]);
});

test('a relation that a handler loaded as null says nothing of a column that it shares', async () => {
  const row = await db.prisma.file.findUnique({ where: { id: 4 }, select: { id: true, folder: true } });
  expect(await app.of(FileDto).serialize(row)).toEqual({ id: 4, org: 2, folder: null, person: 1 });
});

test('showing a shared column does not open a hidden relation to filters', async () => {
  expect(await ids(app, '/guarded?folder__name=a')).toHaveLength(6);
  expect(await ids(app, '/guarded?folder__name=a&staff')).toEqual([3]);
});

describe('under a scope', () => {
  const scopes = { Folder: (ctx) => ({ name: { not: ctx.query.get('hide') } }) };
  const scoped = useApp(() => ({ db, controllers, options: { scopes } }));

  test('a hidden row counts as none', async () => {
    expect(await ids(scoped, '/files?hide=a&folder__isnull=true')).toEqual([2, 3, 4, 6]);
    expect(await ids(scoped, '/files?hide=a&folder__isnull=false')).toEqual([1, 5]);
  });

  test('rows with no related row do not pass for hidden ones, which would undo the order', async () => {
    const sorted = (hide) => ids(scoped, `/files?hide=${hide}&ordering=folder__name`);
    expect((await sorted('x')).filter((id) => id % 2)).toEqual([3, 1, 5]);
    expect(await sorted('a')).toEqual([1, 2, 3, 4, 5, 6]);
  });
});
