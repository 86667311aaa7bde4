import { cpus } from 'node:os';
import { Logger } from '@nestjs/common';
import { exporting } from './cases/export.js';
import { create, lists, parents, patch, row } from './cases/http.js';
import { largeReads } from './cases/large-reads.js';
import { largeWrites } from './cases/large-writes.js';
import { million } from './cases/million.js';
import { nestedReads } from './cases/nested-reads.js';
import { nestedWrites } from './cases/nested-writes.js';
import { render } from './cases/render.js';
import { scaling } from './cases/scaling.js';
import { startUp } from './cases/start-up.js';
import { validate } from './cases/validate.js';
import { withDatabase } from './database.js';

Logger.overrideLogger(['error']);
const server = process.env.BENCH_DATABASE_URL === '' ? undefined : process.env.BENCH_DATABASE_URL;
const WITHOUT_QUERIES = { render, validate, 'start-up': startUp };
const CASES = {
  ...WITHOUT_QUERIES,
  lists,
  row,
  parents,
  create,
  patch,
  million,
  scaling,
  'nested-reads': nestedReads,
  'nested-writes': nestedWrites,
  'large-reads': largeReads,
  'large-writes': largeWrites,
  export: exporting,
};

const asked = process.argv.slice(2);
if (asked.some((name) => !(name in CASES))) {
  console.error(`The cases are: ${Object.keys(CASES).join(', ')}.`);
  process.exit(1);
}

console.log(
  `\n${server ? 'PostgreSQL' : 'SQLite'}, Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model ?? 'CPU'}`,
);
console.log('Medians. Beside a peer, × is our speed over its speed.');
await withDatabase(server, async (url) => {
  for (const [name, run] of Object.entries(CASES)) {
    if ((!asked.length || asked.includes(name)) && !(server && name in WITHOUT_QUERIES)) await run(url);
  }
});
