import { createHash } from 'node:crypto';
import { beforeEach, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { cursor, ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(`
  model Account {
    id        Int       @id
    Region__c String
    contacts  Contact[]
  }
  model Contact {
    id         Int     @id
    Name__c    String
    // postgresql: keys  Bytes[]
    // postgresql: times DateTime[] @db.Time(0)
    accountId  Int
    Account__r Account @relation(fields: [accountId], references: [id])
  }
  model Blob {
    id       Bytes  @id // mysql: @db.Binary(4)
    digest   Bytes? // mysql: @db.VarBinary(4)
    name     String
    parentId Bytes? // mysql: @db.Binary(4)
    parent   Blob?  @relation("Tree", fields: [parentId], references: [id], onDelete: Cascade)
    children Blob[] @relation("Tree")
  }`);

class ContactDto extends ModelSerializer(models.Contact, { fields: 'all' }) {}
class BlobDto extends ModelSerializer(models.Blob, { fields: 'all' }) {}

@Controller('contacts')
class ContactsController extends ModelViewSet(ContactDto, {
  filter: {
    Name__c: ['exact', 'in'],
    'Account__r.Region__c': ['exact'],
    ...(provider === 'postgresql' && { keys: ['exact'], times: ['in'] }),
  },
  search: ['Name__c'],
  ordering: ['Name__c', 'Account__r__Region__c'],
}) {}

@Controller('blobs')
class BlobsController extends ModelViewSet(BlobDto, {
  pagination: cursor(),
  search: ['name'],
  ordering: ['digest', 'name', 'parent.digest'],
}) {}

const db = useDatabase();
const app = useApp(() => ({ db, controllers: [ContactsController, BlobsController] }));
const idsOf = ({ results }) => results.map(({ id }) => id);
beforeEach(() => db.clear());

test.each([
  ['Name__c=Ann', [2]],
  ['Name__c__in=Ann,Bo', [1, 2]],
  ['Account__r__Region__c=north', [1]],
  ['search=bo', [1]],
  ['ordering=Name__c', [2, 1]],
  ['ordering=-Account__r__Region__c', [2, 1]],
])('a name with two underscores in it serves in ?%s', async (query, ids) => {
  for (const [id, Name__c, Region__c] of [
    [1, 'Bo', 'north'],
    [2, 'Ann', 'south'],
  ])
    await db.prisma.account.create({ data: { id, Region__c, contacts: { create: { id, Name__c } } } });
  expect(idsOf((await app.get(`/contacts?${query}`)).body)).toEqual(ids);
});

if (provider === 'postgresql')
  test.each(['keys=AQ==', 'times__in=08:00,09:30'])(
    'a list of bytes or times is filtered by ?%s',
    async (query) => {
      const lists = { keys: [Uint8Array.of(1)], times: [new Date('1970-01-01T09:30Z')] };
      const create = [
        { id: 1, Name__c: 'Ann' },
        { id: 2, Name__c: 'Bo', ...lists },
      ];
      await db.prisma.account.create({ data: { id: 1, Region__c: 'north', contacts: { create } } });
      expect(idsOf((await app.get(`/contacts?${query}`)).body)).toEqual([2]);
    },
  );

describe('a cursor over bytes', () => {
  const bytes = (n) => new Uint8Array(createHash('md5').update(String(n)).digest().subarray(0, 4));
  const addBlobs = (length) =>
    db.prisma.blob.createMany({
      data: Array.from({ length }, (_, n) => ({
        id: bytes(n),
        digest: n % 4 ? bytes(n % 5).subarray(0, n % 3) : null,
        name: n % 2 ? 'a_b' : 'a-b',
        parentId: length < 100 && n > 5 ? bytes(n % 6) : null,
      })),
    });

  async function walk(url, direction = 'next') {
    const pages = [];
    while (url) {
      const { status, body } = await app.get(url);
      expect(status).toBe(200);
      pages.push(body);
      url = body[direction];
    }
    return pages;
  }

  test.each(['', 'ordering=digest', 'ordering=-digest,name', 'ordering=name,parent__digest', 'search=a_b'])(
    'gives the rows of one long page, forwards and back, under ?%s',
    async (query) => {
      await addBlobs(20);
      const all = idsOf((await app.get(`/blobs?${query}`)).body);
      const pages = await walk(`/blobs?${query}&page_size=3`);
      expect(all.length).toBeGreaterThan(9);
      expect(pages.flatMap(idsOf)).toEqual(all);
      const back = await walk(pages.at(-1).previous, 'previous');
      expect([...back.toReversed(), pages.at(-1)].flatMap(idsOf)).toEqual(all);
    },
  );

  test('goes on when its row is gone', async () => {
    await addBlobs(6);
    const all = idsOf((await app.get('/blobs')).body);
    const { body } = await app.get('/blobs?page_size=2');
    await db.prisma.blob.delete({ where: { id: Buffer.from(all[1], 'base64') } });
    expect((await walk(body.next)).flatMap(idsOf)).toEqual(all.slice(2));
  });

  test('fills the longest pages', async () => {
    await addBlobs(2100);
    const pages = await walk('/blobs?page_size=1000');
    expect(pages.map(({ results }) => results.length)).toEqual([1000, 1000, 100]);
    expect(new Set(pages.flatMap(idsOf)).size).toBe(2100);
  });
});
