import { test } from 'vitest';
import { copyCheckout, installShop, run, SLOW, useFolder } from './host.js';
import { currentVersions, expectShopToWork } from './shop.js';

const [repository, folder] = [useFolder(), useFolder()];
const git = (...args) =>
  run(repository, ['git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args]);

test(
  'installed from a git URL, the package builds itself, and an app reads and writes nested rows',
  async () => {
    await copyCheckout(repository);
    await git('init');
    await git('add', '.');
    await git('commit', '--no-gpg-sign', '--message', 'Copy the working tree');
    await installShop(folder, 'esm', `git+file://${repository}`, currentVersions);
    await run(folder, ['npx', 'tsc']);
    await expectShopToWork(folder);
  },
  SLOW,
);
