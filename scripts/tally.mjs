// Sums a folder of Vitest's JSON results. A file that could not run counts as one failure.
import { readFileSync } from 'node:fs';
import { at, filesIn } from './lib/steps.mjs';

let [passed, failed] = [0, 0];
for (const file of filesIn(at(process.argv[2] ?? 'build/results'))) {
  const run = JSON.parse(readFileSync(file, 'utf8'));
  passed += run.numPassedTests;
  failed += run.numFailedTests;
  for (const { message } of run.testResults) if (message) failed++;
}
console.log(`${passed} passed, ${failed} failed`);
