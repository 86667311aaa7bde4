import { beforeEach, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useDocument } from '../openapi/document.js';
import { useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(`
  model Org {
    id      Int      @id
    folders Folder[]
    files   File[]
  }
  model Folder {
    orgId  Int
    number Int
    org    Org    @relation(fields: [orgId], references: [id])
    files  File[]
    @@id([orgId, number])
  }
  model User {
    id    Int    @id
    files File[]
  }
  model File {
    orgId        Int
    name         String
    title        String  @default("Untitled")
    folderNumber Int?
    userId       Int
    folder       Folder? @relation(fields: [orgId, folderNumber], references: [orgId, number])
    org          Org?    @relation(fields: [orgId], references: [id])
    user         User    @relation(fields: [userId], references: [id])
    @@id([orgId, name])
  }`);

class FileDto extends ModelSerializer(models.File, { fields: 'all' }) {}
class UserDto extends ModelSerializer(models.User, {
  fields: ['id', 'files'],
  extra: { files: { serializer: () => FileDto } },
}) {}

@Controller('files')
class FilesController extends ModelViewSet(FileDto) {}

@Controller('users')
class UsersController extends ModelViewSet(UserDto) {}

const db = useDatabase();
const parts = () => ({ db, controllers: [FilesController, UsersController] });
const app = useApp(parts);
const document = useDocument(parts);

beforeEach(async () => {
  await db.clear();
  await db.prisma.org.create({ data: { id: 1, folders: { create: { number: 1 } } } });
  await db.prisma.user.create({ data: { id: 1 } });
});

test('a nested child is known by its key when an optional relation over the same column is null', async () => {
  await db.prisma.file.create({ data: { orgId: 1, name: 'a', userId: 1, title: '' } });
  const { body } = await app.get('/users/1');
  expect((await app.put('/users/1', body)).body).toEqual(body);
});

test('the document asks for a relation that only an optional one can stand in for', async () => {
  expect(document.components.schemas.FileDtoRequest.required).toEqual(['org', 'name', 'user']);
  expect((await app.post('/files', { org: 1, name: 'a', user: 1 })).status).toBe(201);
  const { body } = await app.post('/files', { folder: { orgId: 1, number: 1 }, name: 'b', user: 1 });
  expect(body.org).toBe(1);
});
