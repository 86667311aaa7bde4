import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { manifest, pack, readJson, run, SLOW, useFolder } from './host.js';

const folder = useFolder();

test(
  "the package installs beside the CLI of Prisma's next major version",
  async () => {
    const dependencies = {
      [manifest.name]: await pack(folder),
      '@prisma/client': manifest.devDependencies['@prisma/client'],
      prisma: '8.1.0-dev.7',
    };
    writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ dependencies }));
    await run(folder, ['npm', 'install', '--ignore-scripts', '--package-lock-only']);
    expect(readJson(folder, 'package-lock.json').packages['node_modules/prisma'].version).toMatch(/^8\./);
  },
  SLOW,
);
