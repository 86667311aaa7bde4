import { PrismaPg } from '@prisma/adapter-pg';
import { afterAll, describe, expect, test } from 'vitest';
import { chunks } from '../../libs/serializers/src/common/lists.js';
import { describeSchema } from '../schemas/random/describe.js';
import { seedsIn } from '../schemas/random/dice.js';
import { loadDescribed, spreadOut } from '../schemas/random/prisma-text.js';
import { usesSql } from '../support/ways.js';
import { compareWays } from './random/compare.js';

// TEST_SEEDS=1-300 tries other schemas than the usual few, and prints the totals.
const seeds = usesSql ? seedsIn(process.env.TEST_SEEDS ?? '1-6') : [];
const SHARING = 15;
const CASES = 100;
const totals = { cases: 0, answered: 0, rows: 0, bySql: 0, oneStatement: 0 };

const described = seeds.map((seed) => describeSchema(seed, 'postgresql'));
// A client has @@schema on all of its models or on none.
const batches = [
  ...chunks(
    described.filter(({ seed }) => seed % 4),
    SHARING,
  ),
  ...chunks(described.filter(({ seed }) => !(seed % 4)).map(spreadOut), SHARING),
];

for (const schemas of batches) {
  const { models, useDatabase } = await loadDescribed(schemas);

  describe('one statement gives what Prisma gives', () => {
    const inUtc = useDatabase();
    const elsewhere = useDatabase((connectionString) => ({
      adapter: new PrismaPg({ connectionString, options: '-c TimeZone=America/St_Johns' }),
    }));

    test.each(schemas)(
      'on the schema of seed $seed',
      async (schema) => {
        const own = schema.models.map(({ name }) => models[name]);
        const result = await compareWays(schema.seed, own, schema.seed % 3 ? inUtc : elsewhere, CASES);
        for (const name of Object.keys(totals)) totals[name] += result[name];
        expect(result.differences.slice(0, 2)).toEqual([]);
      },
      300_000,
    );
  });
}

test.runIf(usesSql)(
  'most of those reads were answered, had rows, and were our SQL, many of them a single statement',
  () => {
    expect(totals.answered).toBeGreaterThan(totals.cases / 2);
    expect(totals.rows).toBeGreaterThan(totals.answered / 3);
    expect(totals.bySql).toBeGreaterThan(totals.answered / 2);
    expect(totals.oneStatement).toBeGreaterThan(totals.answered / 4);
  },
);

afterAll(() => process.env.TEST_SEEDS && console.log(JSON.stringify(totals)));
