import { generateBench } from './lib/bench.mjs';
import { buildPages } from './lib/build.mjs';
import { generateConduit } from './lib/conduit.mjs';
import { generateDemo } from './lib/demo.mjs';
import { providerOf } from './lib/prisma.mjs';
import { exclusively } from './lib/steps.mjs';

exclusively(() => {
  generateDemo(providerOf(process.env.DATABASE_URL));
  buildPages();
  generateBench('sqlite');
  generateConduit('sqlite');
});
