import { existsSync } from 'node:fs';
import { buildLibrary, install } from './lib/build.mjs';
import { at, exclusively } from './lib/steps.mjs';

exclusively(() => {
  // npm runs this at the end of an install too, which must not start another.
  if (!existsSync(at('node_modules/esbuild'))) install();
  buildLibrary();
});
