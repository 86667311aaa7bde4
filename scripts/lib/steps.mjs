import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** @param {...string} parts */
export const at = (...parts) => path.resolve(root, ...parts);

/**
 * Runs a command, and ends this process if it fails.
 * @param {string} command
 * @param {readonly string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run(command, args, options = {}) {
  // On Windows npm is a batch file, which only a shell runs.
  const shell = process.platform === 'win32' && command === 'npm';
  const { status, error, stdout } = spawnSync(command, args, {
    cwd: root,
    stdio: ['ignore', 2, 2],
    shell,
    ...options,
  });
  if (error) throw error;
  if (status === 0) return;
  if (options.stdio?.[1] === 'pipe') process.stderr.write(stdout);
  process.exit(status ?? 1);
}

/**
 * @param {string} script A path below node_modules.
 * @param {readonly string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function runTool(script, args, options) {
  run(process.execPath, [at('node_modules', script), ...args], options);
}

/**
 * @param {string} entry A file, or a folder.
 * @returns {string[]}
 */
export function filesIn(entry) {
  if (!statSync(entry).isDirectory()) return [entry];
  return readdirSync(entry)
    .sort()
    .flatMap((name) => (name === 'generated' ? [] : filesIn(path.join(entry, name))));
}

/**
 * Does the work unless its output is there and was made from these very inputs.
 * @param {string} label
 * @param {{ inputs: readonly string[], output: string, variant?: string }} files
 * @param {() => void} work
 */
export function step(label, { inputs, output, variant = '' }, work) {
  const hash = createHash('sha256').update(variant);
  for (const file of [...inputs, 'scripts/lib', 'package-lock.json'].flatMap((input) => filesIn(at(input)))) {
    hash.update(path.relative(root, file)).update(readFileSync(file));
  }
  const digest = hash.digest('hex');
  const stamp = at('build/stamps', output.replace(/\W+/g, '-'));
  if (existsSync(at(output)) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  console.error(`${label}…`);
  for (const stale of [stamp, at(output)]) rmSync(stale, { recursive: true, force: true });
  work();
  mkdirSync(path.dirname(stamp), { recursive: true });
  writeFileSync(stamp, digest);
}

/** @param {number} pid */
function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * Lets two `npm start`s share a checkout: the second waits for the first one's build.
 * @param {() => void} work
 */
export function exclusively(work) {
  const lock = at('build/lock');
  mkdirSync(path.dirname(lock), { recursive: true });
  for (;;) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'EEXIST') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
      if (existsSync(lock) && !isAlive(Number(readFileSync(lock, 'utf8')))) rmSync(lock, { force: true });
    }
  }
  try {
    work();
  } finally {
    rmSync(lock, { force: true });
  }
}
