import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { clientFor } from '../support/client.js';

/** The path of the built demo. A failed build ends its process, which is why it gets one of its own. */
export function buildDemo(provider) {
  const script = `
    import { buildDemo } from './scripts/lib/demo.mjs';
    import { exclusively } from './scripts/lib/steps.mjs';
    exclusively(() => console.log(buildDemo('${provider}')));`;
  return execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' }).trim();
}

/** Starts the demo as a process, on a free port. Its client is there once `ready` has resolved. */
export function spawnDemo(entry, database) {
  const env = {
    ...process.env,
    PORT: '0',
    DATABASE_URL: database.url,
    DATA_DIR: database.folder,
    ERROR_FORMAT: 'details',
    NO_COLOR: '1',
  };
  const child = spawn(process.execPath, [entry], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  let log = '';
  const base = () => /The API is at (\S+),/.exec(log)?.[1];
  const ready = new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        log += chunk;
        if (base()) resolve();
      });
    }
    exited.then(() => reject(new Error(`The demo ended:\n${log}`)));
  });
  return {
    ...clientFor(base),
    ready,
    log: () => log,
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
