import { beforeAll, describe, expect, test } from 'vitest';
import { ClassSerializerInterceptor, Controller, Get } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { MethodField, ModelSerializer, ModelViewSet, Serialize, SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';

const WIRE = { big: '9007199254740993', money: '10.50', blob: 'SGk=', day: '2024-03-30', clock: '13:30:00' };
const ID = '825d7aeb-05a9-45b5-a5b7-05df87923cda';

class SampleDto extends ModelSerializer(models.Sample, { fields: ['big', 'money', 'blob', 'day', 'clock'] }) {
  @MethodField() all({ big, money, blob, day, clock }) {
    return [{ big, money, blob, day, clock }];
  }
  @MethodField() async one({ money }) {
    return money;
  }
  @MethodField({ batch: true }) each(rows) {
    return rows.map(({ big }) => big);
  }
}
const SAMPLE = { ...WIRE, all: [WIRE], one: WIRE.money, each: WIRE.big };

class ReportDto {
  @SerializerField({ serializer: () => SampleDto }) sample;
  @SerializerField({ type: 'json' }) raw;
}

@Controller('samples')
class SamplesController extends ModelViewSet(SampleDto, { pagination: false }) {}

@Controller('report')
class ReportController {
  @Get() @Serialize(ReportDto) async report() {
    const sample = await db.prisma.sample.findFirst();
    return { sample, raw: new Map([['values', [sample.big, sample.money, sample.blob]]]) };
  }
}

const db = useDatabase();
beforeAll(() =>
  db.prisma.sample.create({
    data: {
      id: ID,
      big: 9007199254740993n,
      money: 10.5,
      blob: Buffer.from('Hi'),
      day: new Date('2024-03-30'),
      clock: new Date('1970-01-01T13:30Z'),
    },
  }),
);

describe.each([
  ['alone', []],
  [
    'under a global ClassSerializerInterceptor',
    [{ provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor }],
  ],
])('BigInt, Decimal and Bytes, %s', (_, providers) => {
  const app = useApp(() => ({ db, providers, controllers: [SamplesController, ReportController] }));

  test('are text in fields and from methods', async () => {
    expect((await app.get('/samples')).body).toEqual([SAMPLE]);
    expect((await app.put(`/samples/${ID}`, WIRE)).body).toEqual(SAMPLE);
  });

  test('are text in nested and untyped values, with no prototype patched', async () => {
    expect((await app.get('/report')).body).toEqual({
      sample: SAMPLE,
      raw: { values: [WIRE.big, '10.5', WIRE.blob] },
    });
    expect('toJSON' in BigInt.prototype).toBe(false);
  });
});
