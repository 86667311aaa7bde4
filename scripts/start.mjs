// `npm start` uses exec, so that a signal to npm reaches this process and not a shell. Windows has no exec, hence the `||`.
import { pathToFileURL } from 'node:url';
import { buildDemo } from './lib/demo.mjs';
import { providerOf } from './lib/prisma.mjs';
import { exclusively } from './lib/steps.mjs';

let entry = '';
exclusively(() => {
  entry = buildDemo(providerOf(process.env.DATABASE_URL));
});
await import(pathToFileURL(entry).href);
