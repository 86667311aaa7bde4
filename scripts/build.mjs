import { buildLibrary } from './lib/build.mjs';
import { exclusively } from './lib/steps.mjs';

exclusively(buildLibrary);
