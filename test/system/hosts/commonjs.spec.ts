import { beforeAll, describe, expect, test } from 'vitest';
import { installShop, manifest, pack, run, SLOW, useFolder } from './host.js';
import { expectShopToWork } from './shop.js';

const lowest = Object.fromEntries(
  Object.entries(manifest.peerDependencies).map(([name, range]) => [name, /[\d.]+/.exec(range)[0]]),
);

describe('a CommonJS Nest 11 app with the lowest version of every peer', () => {
  const folder = useFolder();
  const versions = {
    ...lowest,
    '@nestjs/platform-express': lowest['@nestjs/core'],
    '@nestjs/testing': lowest['@nestjs/core'],
    '@prisma/adapter-libsql': lowest['@prisma/client'],
  };
  beforeAll(async () => installShop(folder, 'commonjs', await pack(folder), versions), SLOW);

  test(
    'compiles, and reads and writes nested rows',
    async () => {
      await run(folder, ['npx', 'tsc']);
      await expectShopToWork(folder);
    },
    SLOW,
  );

  test(
    'passes its own Jest tests',
    async () => {
      const { stdout } = await run(folder, ['npx', 'jest', '--json']);
      expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: 5 });
    },
    SLOW,
  );
});
