import { buildLibrary, install, tsc } from './build.mjs';
import { generate } from './prisma.mjs';
import { at, step } from './steps.mjs';

/** @param {import('./prisma.mjs').Provider} provider */
export function generateDemo(provider) {
  install();
  generate('prisma/schema.prisma', provider, 'src/generated');
}

/**
 * Gives the path of the built demo's entry.
 * @param {import('./prisma.mjs').Provider} provider
 */
export function buildDemo(provider) {
  install();
  buildLibrary();
  const output = `build/demo/${provider}`;
  step(
    'Building the demo',
    { inputs: ['src', 'prisma/schema.prisma', 'libs/serializers/src/generator'], output },
    () => {
      generateDemo(provider);
      tsc(['-p', 'tsconfig.app.json', '--outDir', output]);
    },
  );
  return at(output, 'main.js');
}
