import { afterAll, describe, expect, test } from 'vitest';
import { provider } from '../support/schema.js';
import { checkSchema } from './property/check.js';
import { describeSchema } from './random/describe.js';
import { seedsIn } from './random/dice.js';
import { loadDescribed, prismaText } from './random/prisma-text.js';

// TEST_SEEDS=1-300 tries other schemas than the usual few, and prints how often each rule was tried.
const schemas = seedsIn(process.env.TEST_SEEDS ?? '1-3').map((seed) => describeSchema(seed, provider));
// Generating a client costs as much for one schema as for several.
const SHARING = 15;
const totals = {};

for (let start = 0; start < schemas.length; start += SHARING) {
  const group = schemas.slice(start, start + SHARING);
  const { models, useDatabase } = await loadDescribed(group);

  describe('a random schema', () => {
    const db = useDatabase();

    test.each(group)(
      'of seed $seed is served rightly',
      async (schema) => {
        const { failures, counts } = await checkSchema(schema, models, db);
        for (const [rule, count] of Object.entries(counts)) totals[rule] = (totals[rule] ?? 0) + count;
        if (failures.length)
          throw new Error([...failures.map((each) => JSON.stringify(each)), prismaText(schema)].join('\n'));
        expect(counts['PUT of a GET changes no column']).toBeGreaterThan(0);
      },
      300_000,
    );
  });
}

afterAll(() => process.env.TEST_SEEDS && console.log(JSON.stringify(totals, null, 2)));
