import { beforeAll, expect, test } from 'vitest';
import { ModelSerializer, ModelViewSet, SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { codes as codesOf } from '../support/client.js';
import { models, useDatabase } from '../support/database.js';
import { controller } from '../viewsets/library.js';

class TagDto extends ModelSerializer(models.Tag, {
  fields: ['id', 'label'],
  extra: { label: { visible: () => false } },
}) {}

const anyOfNone = () => ({ OR: [] });
const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { scopes: { Country: anyOfNone, Shelf: anyOfNone } },
  controllers: [controller('tags', ModelViewSet(TagDto))],
}));

beforeAll(async () => {
  await db.prisma.country.create({ data: { code: 'PT', name: 'Portugal' } });
  await db.prisma.shelf.create({ data: { name: 'Top' } });
});

test('a caller who cannot see a required field may not create, and is not told its name', async () => {
  const { status, codes } = await app.post('/tags', { label: 'New' });
  expect([status, codes]).toEqual([403, { detail: 'permission_denied' }]);
  expect(await db.prisma.tag.count()).toBe(0);
});

test('one function can close the scopes of two models in one request', async () => {
  class PairDto {
    @SerializerField({ model: models.Country }) country;
    @SerializerField({ model: models.Shelf }) shelf;
  }
  const { errors } = await app.of(PairDto).validate({ country: 'PT', shelf: 1 });
  expect(codesOf(errors)).toEqual({ country: ['does_not_exist'], shelf: ['does_not_exist'] });
});
