import { expect, test } from 'vitest';
import fc from 'fast-check';
import { SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { base64, clock, day, duration, float, instant, int64, json, money, text } from './values.js';

const app = useApp();

// `file` and `hidden` have no output that is also input.
test.each([
  [{ type: 'string' }, text()],
  [{ type: 'email' }, fc.stringMatching(/^[a-z\d+_]{1,9}@[a-z]{1,9}\.[a-z]{2,5}$/)],
  [{ type: 'url' }, fc.webPath().map((path) => `https://example.com${path}`)],
  [{ type: 'slug' }, fc.stringMatching(/^[\w-]{1,20}$/)],
  [{ type: 'uuid' }, fc.uuid()],
  [
    { type: 'ip' },
    fc.oneof(
      fc.ipV4(),
      fc.integer({ min: 1, max: 0xffff }).map((end) => `2001:db8::${end.toString(16)}`),
    ),
  ],
  [{ type: 'integer' }, fc.maxSafeInteger()],
  [{ type: 'bigint' }, int64],
  [{ type: 'float' }, float],
  [{ type: 'decimal', maxDigits: 8, decimalPlaces: 2 }, money],
  [{ type: 'boolean' }, fc.boolean()],
  [{ type: 'date' }, day],
  [{ type: 'date', format: '%d/%m/%Y' }, day.map((each) => each.split('-').reverse().join('/'))],
  [{ type: 'time' }, clock],
  [{ type: 'datetime' }, instant],
  [{ type: 'duration' }, duration],
  [{ type: 'choice', choices: [1, 'two', [3, 'Three']] }, fc.constantFrom(1, 'two', 3)],
  [{ type: 'json', allowNull: true }, json],
  [{ type: 'bytes' }, base64],
  [{ type: 'list', child: { type: 'datetime' } }, fc.array(instant)],
  [{ type: 'dict', child: { type: 'bigint' } }, fc.dictionary(fc.string(), int64)],
])('%j formats what it parsed as it was sent', async (options, values) => {
  class Dto {
    @SerializerField(options) value;
  }
  const property = fc.asyncProperty(values, async (value) => {
    const { data, errors } = await app.of(Dto).validate({ value });
    expect(errors).toBeUndefined();
    expect(JSON.stringify(await app.of(Dto).serialize(data))).toBe(JSON.stringify({ value }));
  });
  await fc.assert(property, { seed: 3 });
});
