import { beforeEach, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';
import { controller, outcome } from '../viewsets/library.js';

const { models, useDatabase } = await loadSchema(`
  model Course {
    id     Int     @id
    seats  Seat[]
    essays Essay[]
  }
  model Seat {
    courseId Int
    course   Course  @relation(fields: [courseId], references: [id])
    number   Int
    essays   Essay[]
    @@id([courseId, number])
  }
  model Essay {
    id       Int     @id @default(autoincrement())
    courseId Int?
    course   Course? @relation(fields: [courseId], references: [id], onDelete: NoAction)
    number   Int?
    seat     Seat?   @relation(fields: [courseId, number], references: [courseId, number], onDelete: NoAction)
  }
  model Org {
    id      Int      @id
    folders Folder[]
    files   File[]
  }
  model Folder {
    id    Int    @id @default(autoincrement())
    name  String @default("new")
    orgId Int
    org   Org    @relation(fields: [orgId], references: [id])
    files File[]
    @@unique([id, orgId])
  }
  model File {
    id       Int     @id @default(autoincrement())
    orgId    Int
    org      Org     @relation(fields: [orgId], references: [id])
    folderId Int?
    folder   Folder? @relation(fields: [folderId, orgId], references: [id, orgId], onDelete: NoAction)
  }
  model Person {
    id     Int     @id
    email  String? @unique
    badges Badge[]
    notes  Note[]
  }
  model Note {
    id    Int     @id @default(autoincrement())
    email String?
    owner Person? @relation(fields: [email], references: [email])
  }
  model Badge {
    id       Int     @id @default(autoincrement())
    personId Int
    person   Person? @relation(fields: [personId], references: [id], onDelete: Cascade)
  }`);

const dto = (model, fields, extra) => class Dto extends ModelSerializer(model, { fields, extra }) {};
const serve = (path, Dto, options) => controller(path, ModelViewSet(Dto, { name: path, ...options }));
const UPDATES = { actions: ['retrieve', 'update', 'partialUpdate'] };
const FolderDto = dto(models.Folder, ['id', 'name']);
const BadgeDto = dto(models.Badge, ['id']);

/** The ways in which a DTO can keep a file's org from the client. */
const ORG_KEPT = {
  'read-only': dto(models.File, ['id', 'org', 'folder'], { org: { readOnly: true } }),
  hidden: dto(models.File, ['id', 'org', 'folder'], { org: { type: 'hidden', default: 1 } }),
  absent: dto(models.File, ['id', 'folder']),
  unsent: dto(models.File, ['id', 'org', 'folder']),
  column: dto(models.File, ['id', 'orgId', 'folder'], { orgId: { readOnly: true } }),
};

@Controller('performed')
class PerformedController extends ModelViewSet(ORG_KEPT.absent, { name: 'performed' }) {
  performCreate(data, ctx) {
    return super.performCreate({ ...data, orgId: 1 }, ctx);
  }
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [
    serve('essays', dto(models.Essay, 'all')),
    serve('seat-first', dto(models.Essay, ['id', 'seat', 'course'])),
    serve('seat-only', dto(models.Essay, ['id', 'seat'])),
    serve('columns', dto(models.Essay, ['id', 'courseId', 'number', 'seat'], { seat: { readOnly: true } })),
    serve('both', dto(models.Essay, ['id', 'courseId', 'course'])),
    serve('seats', dto(models.Seat, ['course', 'number', 'essays']), UPDATES),
    ...Object.entries(ORG_KEPT).map(([path, Dto]) => serve(path, Dto)),
    serve(
      'nested',
      dto(models.File, ['id', 'folder'], { folder: { serializer: () => FolderDto, allowUpdate: true } }),
      UPDATES,
    ),
    serve('folders', dto(models.Folder, ['id', 'files']), UPDATES),
    controller('orgs/:org/files', ModelViewSet(ORG_KEPT.unsent, { name: 'below' })),
    PerformedController,
    serve('notes', dto(models.Note, ['id', 'owner'])),
    serve('owners', dto(models.Person, ['id', 'notes'])),
    controller('owners/:owner/notes', ModelViewSet(dto(models.Note, ['id']), { name: 'own' })),
    serve('people', dto(models.Person, ['id', 'badges'], { badges: { serializer: () => BadgeDto } })),
  ],
}));

beforeEach(async () => {
  const { prisma } = db;
  await db.clear();
  for (const id of [1, 2]) {
    await prisma.course.create({ data: { id, seats: { create: [{ number: 5 }, { number: 6 }] } } });
    await prisma.org.create({ data: { id, folders: { create: [{}, {}] } } });
  }
  await prisma.essay.createMany({
    data: [
      { courseId: 1, number: null },
      { courseId: 1, number: 5 },
      { courseId: null, number: 5 },
    ],
  });
  await prisma.file.create({ data: { orgId: 1, folderId: 1 } });
  await prisma.person.create({ data: { id: 1, badges: { create: {} } } });
});

const essay = async (id) =>
  Object.values(await db.prisma.essay.findUnique({ where: { id }, omit: { id: true } }));
const file = () => db.prisma.file.findUnique({ where: { id: 1 }, omit: { id: true } });
const seat = (courseId, number) => ({ courseId, number });

describe.each(['essays', 'seat-first'])('two relations that share a column, at /%s', (path) => {
  test.each([1, 2, 3])('PUT of the GET of row %i changes nothing', async (id) => {
    const before = await essay(id);
    const { status } = await app.put(`/${path}/${id}`, (await app.get(`/${path}/${id}`)).body);
    expect([status, await essay(id)]).toEqual([200, before]);
  });

  test.each([
    [2, { seat: null }, [1, null]],
    [2, { course: 2, seat: null }, [2, null]],
    [2, { course: null, seat: null }, [null, null]],
    [2, { seat: seat(1, 6) }, [1, 6]],
    [2, { course: 2, seat: seat(2, 6) }, [2, 6]],
    [1, { course: 2 }, [2, null]],
    [1, { course: null }, [null, null]],
    [3, { course: 1, seat: null }, [1, null]],
    [3, { seat: seat(2, 6) }, [2, 6]],
  ])('row %i takes %j', async (id, body, columns) => {
    expect([(await app.patch(`/${path}/${id}`, body)).status, await essay(id)]).toEqual([200, columns]);
  });

  test.each([
    [{ seat: seat(2, 5) }, 'seat'],
    [{ course: 1, seat: seat(2, 5) }, 'seat'],
    [{ course: 2 }, 'course'],
    [{ course: null }, 'course'],
    [{ course: null, seat: seat(1, 5) }, 'course'],
  ])('%j is refused at %s', async (body, field) => {
    expect(outcome(await app.patch(`/${path}/2`, body))).toEqual([400, { [field]: ['mismatch'] }]);
    expect(await essay(2)).toEqual([1, 5]);
  });

  test('a new row keeps the column beside a null', async () => {
    expect((await app.post(`/${path}`, { course: 2, seat: null })).body).toEqual({
      id: 4,
      course: 2,
      seat: null,
    });
  });
});

test('a null leaves the column of a relation that the DTO does not have', async () => {
  await app.patch('/seat-only/2', { seat: null });
  expect(await essay(2)).toEqual([1, null]);
});

test('detaching a child does too', async () => {
  await app.patch('/seats/1/5', { essays: [] });
  expect(await essay(2)).toEqual([1, null]);
});

test('plain columns may move a relation that is only shown', async () => {
  expect((await app.patch('/columns/2', { number: 6 })).body.seat).toEqual(seat(1, 6));
});

test('a column and its relation have to agree', async () => {
  expect((await app.patch('/both/1', { courseId: 2, course: 2 })).status).toBe(200);
  for (const course of [1, null])
    expect(outcome(await app.patch('/both/1', { courseId: 2, course }))).toEqual([
      400,
      { course: ['mismatch'] },
    ]);
});

describe('a folder of another org', () => {
  const REFUSED = [400, { folder: ['mismatch'] }];

  test.each(Object.keys(ORG_KEPT))('is refused where the org is %s', async (path) => {
    expect(outcome(await app.patch(`/${path}/1`, { folder: 3 }))).toEqual(REFUSED);
    expect(await file()).toEqual({ orgId: 1, folderId: 1 });
    expect((await app.patch(`/${path}/1`, { folder: 2 })).status).toBe(200);
    expect((await app.patch(`/${path}/1`, { folder: null })).status).toBe(200);
    expect(await file()).toEqual({ orgId: 1, folderId: null });
  });

  test('is taken where the org is sent with it', async () => {
    await app.patch('/unsent/1', { org: 2, folder: 3 });
    expect(await file()).toEqual({ orgId: 2, folderId: 3 });
  });

  test.each(['/hidden', '/orgs/1/files', '/performed'])('is refused in a create at %s', async (path) => {
    expect(outcome(await app.post(path, { folder: 3 }))).toEqual(REFUSED);
    expect((await app.post(path, { folder: 2 })).status).toBe(201);
  });

  test('is refused as a nested object, which is then not changed either', async () => {
    expect(outcome(await app.patch('/nested/1', { folder: { id: 3, name: 'Mine' } }))).toEqual(REFUSED);
    expect(await db.prisma.folder.count({ where: { name: 'Mine' } })).toBe(0);
    expect((await app.patch('/nested/1', { folder: { id: 2, name: 'Mine' } })).status).toBe(200);
  });

  test('cannot take the file in from its own side', async () => {
    expect(outcome(await app.patch('/folders/3', { files: [1] }))).toEqual([400, { files: ['mismatch'] }]);
    expect((await app.patch('/folders/2', { files: [1] })).status).toBe(200);
    expect(await file()).toEqual({ orgId: 1, folderId: 2 });
  });
});

test('a child whose optional relation has a required column cannot be left out', async () => {
  expect(outcome(await app.patch('/people/1', { badges: [] }))).toEqual([400, { badges: ['cannot_detach'] }]);
  expect(await db.prisma.badge.count()).toBe(1);
});

test('a row with null in the column that others refer to cannot be referred to, and has no children', async () => {
  await db.prisma.note.create({ data: {} });
  expect(outcome(await app.post('/notes', { owner: 1 }))).toEqual([400, { owner: ['no_key'] }]);
  expect(outcome(await app.patch('/owners/1', { notes: [1] }))).toEqual([400, { notes: ['no_key'] }]);
  expect(outcome(await app.post('/owners/1/notes', {}))).toEqual([400, { owner: ['no_key'] }]);
  expect((await app.get('/owners/1/notes')).body.results).toEqual([]);
});
