import { describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useDocument } from '../openapi/document.js';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(`
  model User {
    id    Int    @id
    posts Post[] @relation("owner")
    notes Note[] @relation("owner")
  }
  model Post {
    id       Int  @id
    authorId Int
    author   User @relation("owner", fields: [authorId], references: [id])
  }
  model Note {
    id     Int  @id
    userId Int
    user   User @relation("owner", fields: [userId], references: [id])
  }
  model Reading {
    at     DateTime // postgresql: @db.Timestamp(0); mysql: @db.DateTime(0)
    sensor Bytes // mysql: @db.Binary(4)
    manual Boolean
    alarms Alarm[]
    @@id([at, sensor, manual])
  }
  model Alarm {
    id      Int      @id @default(autoincrement())
    at      DateTime // postgresql: @db.Timestamp(0); mysql: @db.DateTime(0)
    sensor  Bytes // mysql: @db.Binary(4)
    manual  Boolean
    reading Reading  @relation(fields: [at, sensor, manual], references: [at, sensor, manual])
  }
  model Rate {
    until DateTime @id // postgresql: @db.Timestamp(6); mysql: @db.DateTime(6)
    code  String   @unique
  }
  model Sample {
    id      Int       @id @default(autoincrement())
    until   DateTime? // postgresql: @db.Timestamp(0); mysql: @db.DateTime(0)
    /// @serializer({ type: 'time' })
    closes  DateTime? // postgresql, mysql: @db.Time(0)
    /// @serializer({ maxDigits: 5, decimalPlaces: 2 })
    price   Decimal   @default(0)
    /// @serializer({ type: 'ip' })
    address String    @default("::1")
    /// @serializer({ maxLength: 3 })
    digest  Bytes?
    flags   String    @default("0000") // postgresql: @db.Bit(4)
  }`);

class NoteDto extends ModelSerializer(models.Note, { fields: ['id'] }) {}
class UserDto extends ModelSerializer(models.User, {
  fields: ['id', 'posts', 'notes'],
  extra: { notes: { serializer: () => NoteDto } },
}) {}
class SampleDto extends ModelSerializer(models.Sample, { fields: 'all' }) {}

class ReadingDto extends ModelSerializer(models.Reading, { fields: 'all' }) {}
class AlarmDto extends ModelSerializer(models.Alarm, { fields: 'all' }) {}

@Controller('readings')
class ReadingsController extends ModelViewSet(ReadingDto) {}

@Controller('alarms')
class AlarmsController extends ModelViewSet(AlarmDto) {}

class RateDto extends ModelSerializer(models.Rate, { fields: 'all' }) {}

@Controller('rates')
class RatesController extends ModelViewSet(RateDto) {}

@Controller('users')
class UsersController extends ModelViewSet(UserDto) {}

@Controller('samples')
class SamplesController extends ModelViewSet(SampleDto, { filter: { until: ['gte'] } }) {}

const db = useDatabase();
const parts = () => ({
  db,
  controllers: [RatesController, ReadingsController, AlarmsController, UsersController, SamplesController],
});
const app = useApp(parts);

test('two relations of one name to different models keep their own columns', async () => {
  await db.prisma.user.create({ data: { id: 1, posts: { create: { id: 7 } } } });
  const { body } = await app.patch('/users/1', { notes: [{ id: 8 }] });
  expect(body).toEqual({ id: 1, posts: [7], notes: [{ id: 8 }] });
  expect(await db.prisma.note.findMany()).toEqual([{ id: 8, userId: 1 }]);
});

test('a key that the database cuts or pads is created, and can be referred to with its flag', async () => {
  const sent = { at: '2024-01-01T00:00:00.250Z', sensor: 'AQ==', manual: false };
  const { status, body: reading } = await app.post('/readings', sent);
  expect(status).toBe(201);
  expect(reading.sensor).toBe(provider === 'mysql' ? 'AQAAAA==' : 'AQ==');
  expect((await app.post('/alarms', { reading })).body).toEqual({ id: 1, reading });
  expect((await app.post('/readings', sent)).codes).toEqual({ non_field_errors: ['unique'] });
});

test('a row whose key is the last millisecond of the calendar can be changed', async () => {
  const until = '9999-12-31T23:59:59.999Z';
  await app.post('/rates', { until, code: 'a' });
  expect((await app.patch(`/rates/${until}`, { code: 'b' })).body).toEqual({ until, code: 'b' });
});

test('the last moment of the calendar and of a day is not rounded past the end', async () => {
  const { body } = await app.post('/samples', { until: '9999-12-31T23:59:59.999Z', closes: '23:59:59.999' });
  expect(body.until).toMatch(/^9999-12-31T23:59:59\./);
  expect(body.closes).toMatch(/^23:59:59/);
});

test('a time in the first century is kept or refused, and can be filtered by', async () => {
  const until = '0001-01-01T00:00:00.000Z';
  const { codes } = await app.post('/samples', { until });
  expect(codes.until).toEqual(provider === 'mysql' ? ['overflow'] : until);
  expect((await app.get(`/samples?until__gte=${until}`)).status).toBe(200);
});

describe('the document admits what a field takes, and not what it refuses', () => {
  const document = useDocument(parts);

  test.each([
    ['closes', ['09:30', '23:59:58.5'], ['noon', '24:00']],
    ['price', ['-999.99', '0.5', '7'], ['1000', '0.125']],
    ['address', ['10.0.0.1', '::1', '2001:db8::ffff:10.0.0.1'], ['host', '10.0', '01:30:15']],
    ['digest', ['AQID'], ['AQIDBA==']],
    ...(provider === 'postgresql' ? [['flags', ['0101'], ['01', 'text']]] : []),
  ])('%s', async (name, taken, refused) => {
    const { pattern = '', maxLength = Infinity } =
      document.components.schemas.SampleDtoRequest.properties[name];
    for (const value of [...taken, ...refused]) {
      const isAdmitted = new RegExp(pattern).test(value) && value.length <= maxLength;
      const { status } = await app.post('/samples', { [name]: value });
      expect([value, isAdmitted, status]).toEqual(
        taken.includes(value) ? [value, true, 201] : [value, false, 400],
      );
    }
  });
});
