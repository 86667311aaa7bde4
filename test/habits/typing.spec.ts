import { expect, test } from 'vitest';
import { SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';

const app = useApp({});

async function read(options, v) {
  class Dto {}
  SerializerField(options)(Dto.prototype, 'v');
  const { valid, data, errors } = await app.of(Dto).validate({ v });
  return valid ? data.v : errors.v[0].message;
}

const UUID = '123e4567-e89b-12d3-a456-426614174000';
const CLOCK = { type: 'time', format: '%I:%M %p' };
const NOT_A_CLOCK = 'Send a real value in the format %I:%M %p, such as 01:30 PM.';

test.each([
  [CLOCK, '1:30 pm', '13:30:00'],
  [CLOCK, '12:05\u202fAM', '00:05:00'],
  [CLOCK, '13:30 PM', '13:30:00'],
  [CLOCK, '13:30 AM', NOT_A_CLOCK],
  [CLOCK, '99:30 PM', NOT_A_CLOCK],
  [{ type: 'date', format: '%d %b %Y' }, '3  MAR 2024', new Date('2024-03-03')],
  [{ type: 'date' }, ' 2024-03-03\n', new Date('2024-03-03')],
  [{ type: 'date' }, new Date('2024-03-03').toJSON(), new Date('2024-03-03')],
  [{ type: 'date' }, '2024-03-02T23:00:00.000Z', 'Send a real date as YYYY-MM-DD.'],
  [{ type: 'datetime' }, ' 2024-03-03T10:00Z ', new Date('2024-03-03T10:00Z')],
  [{ type: 'time' }, '\t10:00 ', '10:00:00'],
  [{ type: 'uuid' }, ` ${UUID} `, UUID],
  [{ type: 'boolean' }, ' true ', true],
])('%j reads %j', async (options, input, expected) => {
  expect(await read(options, input)).toEqual(expected);
});
