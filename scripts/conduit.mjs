// Builds the Conduit example for its database, creates its tables, and starts it.
import { pathToFileURL } from 'node:url';
import { buildConduit, createTables } from './lib/conduit.mjs';
import { providerOf } from './lib/prisma.mjs';
import { at, exclusively } from './lib/steps.mjs';

const url = (process.env.DATABASE_URL ||= `file:${at('data/conduit.sqlite')}`);
let entry = '';
exclusively(() => {
  entry = buildConduit(providerOf(url));
});
await createTables(url);
await import(pathToFileURL(entry).href);
