import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';
import { at, root } from '../../../scripts/lib/steps.mjs';
import { clientFor } from '../../support/client.js';

/** For whatever installs or compiles. */
export const SLOW = 900_000;

export const readJson = (...parts) => JSON.parse(readFileSync(path.join(...parts), 'utf8'));
export const manifest = readJson(root, 'package.json');

/** A user's shell: nothing of this checkout on its PATH, and none of our settings. */
const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(?:npm_|VITEST|GIT_|TEST_|NODE_ENV$|(?:DATABASE|REDIS)_URL$|DEMO_SEED$|HOST$)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(path.delimiter)
    .filter((folder) => !folder.endsWith('.bin'))
    .join(path.delimiter),
  NO_COLOR: '1',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  // Prisma would download a schema engine, which generating never runs, and ask for news of releases.
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  CHECKPOINT_DISABLE: '1',
};

/** Gives `stdout` and `stderr`, or fails with both. */
export function run(cwd, [command, ...args], env = {}) {
  return promisify(execFile)(command, args, { cwd, env: { ...ENV, ...env }, maxBuffer: 2 ** 26 }).catch(
    (error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    },
  );
}

/** An empty folder outside the checkout, for the surrounding `describe`. */
export function useFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'nest-serializers-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }), SLOW);
  return folder;
}

/** Gives the path of the tarball. */
export async function pack(folder) {
  await run(root, ['npm', 'pack', '--pack-destination', folder]);
  return path.join(folder, `${manifest.name}-${manifest.version}.tgz`);
}

/** What a clone would hold if the working tree were committed. */
export async function copyCheckout(folder) {
  const { stdout } = await run(root, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  const deleted = (await run(root, ['git', 'ls-files', '-z', '--deleted'])).stdout.split('\0');
  for (const file of stdout.split('\0'))
    if (!deleted.includes(file)) cpSync(at(file), path.join(folder, file));
}

/** Lays the shop app in a folder as `kind`, installs it with `library`, and generates its client and models. */
export async function installShop(folder, kind, library, versions) {
  for (const layer of ['shop', kind])
    cpSync(new URL(`apps/${layer}`, import.meta.url), folder, { recursive: true });
  const own = readJson(folder, 'package.json');
  // The library never imports Prisma's CLI, so the app installs that itself.
  const prisma = versions['@prisma/client'] ?? manifest.devDependencies.prisma;
  const dependencies = { ...own.dependencies, prisma, ...versions, [manifest.name]: library };
  writeFileSync(
    path.join(folder, 'package.json'),
    JSON.stringify({ ...own, dependencies, allowScripts: manifest.allowScripts }),
  );
  await run(folder, ['npm', 'install']);
  await run(folder, ['npx', 'prisma', 'generate', '--schema', 'prisma']);
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Runs a server until it answers on its PORT, or fails with what it printed. */
export async function serve(cwd, [command, ...args], env = {}) {
  const port = env.PORT ?? (await freePort());
  const url = `http://127.0.0.1:${port}`;
  const child = spawn(command, args, { cwd, env: { ...ENV, ...env, PORT: port }, detached: true });
  let output = '';
  let isRunning = true;
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  // The pipes close only once the last process that holds them has ended.
  const closed = once(child, 'close').finally(() => (isRunning = false));
  while (!(await fetch(url, { method: 'HEAD' }).catch(() => false))) {
    if (!isRunning) throw new Error(output);
    await sleep(200);
  }
  return {
    ...clientFor(() => url),
    url,
    /** Signals the whole process group, as a terminal does, or with `alone` only the command. */
    async stop(signal = 'SIGTERM', { alone = false } = {}) {
      if (isRunning) process.kill(alone ? child.pid : -child.pid, signal);
      await closed;
      return output;
    },
  };
}
