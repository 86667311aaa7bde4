import { buildPages, install } from './lib/build.mjs';
import { generateConduit } from './lib/conduit.mjs';
import { generate, previewFeatures, providerOf } from './lib/prisma.mjs';
import { at, exclusively, run } from './lib/steps.mjs';

const provider = providerOf(process.env.TEST_DATABASE_URL);

exclusively(() => {
  install();
  buildPages();
  generate('prisma/schema.prisma', provider, `build/generated/${provider}/demo`, previewFeatures);
  generate('test/prisma', provider, `build/generated/${provider}/test`, previewFeatures);
  generateConduit(provider, `build/generated/${provider}/conduit`, previewFeatures);
});

run(process.execPath, [at('node_modules/vitest/vitest.mjs'), 'run', ...process.argv.slice(2)], {
  stdio: 'inherit',
});
