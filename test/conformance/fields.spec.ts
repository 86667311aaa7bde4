import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';

/** One field `v` with `options`, given `input`, and what DRF 3.14 made of it. */
const cases = JSON.parse(readFileSync(new URL('fields.json', import.meta.url), 'utf8'));
const app = useApp();

const sortedCodes = (errors) =>
  Array.isArray(errors)
    ? errors.map(({ code }) => code).sort()
    : Object.fromEntries(Object.entries(errors).map(([key, inner]) => [key, sortedCodes(inner)]));

test.each(cases.map((entry) => [JSON.stringify(entry), entry]))(
  '%s',
  async (_, { options, input, ...expected }) => {
    class Dto {
      @SerializerField(options) v;
    }
    const result = await app.of(Dto).validate(input === undefined ? {} : { v: input });
    const outcome = result.valid
      ? { output: (await app.of(Dto).serialize(result.data)).v }
      : { errors: sortedCodes(result.errors.v) };
    expect(outcome).toEqual(expected);
  },
);
