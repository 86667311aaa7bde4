import { beforeEach, expect, test } from 'vitest';
import { SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { dto, nested, outcome, viewset } from './support.js';

class StopDto {
  @SerializerField({ type: 'date', source: 'on' }) day;
  @SerializerField({ type: 'decimal', decimalPlaces: 2, required: false }) fare;
}

class TripDto {
  @SerializerField({ type: 'string' }) name;
  @SerializerField({ serializer: () => StopDto, many: true }) stops;
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [viewset('samples', dto(models.Sample, ['meta'], { meta: nested(TripDto) }))],
}));
beforeEach(() => db.clear());

const sent = { name: 'North', stops: [{ day: '2024-03-30', fare: 2.5, other: 1 }, { day: '2024-04-01' }] };
const shown = { name: 'North', stops: [{ day: '2024-03-30', fare: '2.50' }, { day: '2024-04-01' }] };

test('a serializer on a Json column stores its output formats under its sources, and shows them again', async () => {
  const { body, headers } = await app.post('/samples', { meta: sent });
  expect(body).toEqual({ meta: shown });
  expect((await db.prisma.sample.findFirst()).meta).toEqual({
    name: 'North',
    stops: [{ on: '2024-03-30', fare: '2.50' }, { on: '2024-04-01' }],
  });
  expect((await app.get(headers.get('location'))).body.meta).toEqual(shown);
});

test('PATCH replaces the column whole, so its object must be whole', async () => {
  const url = (await app.post('/samples', { meta: sent })).headers.get('location');
  expect(outcome(await app.patch(url, { meta: { stops: [{}] } }))).toEqual([
    400,
    { meta: { name: ['required'], stops: { 0: { day: ['required'] } } } },
  ]);
  expect((await app.patch(url, { meta: null })).body.meta).toBeNull();
});
