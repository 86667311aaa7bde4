import { buildLibrary, install, tsc } from '../scripts/lib/build.mjs';
import { generateBench } from '../scripts/lib/bench.mjs';
import { providerOf } from '../scripts/lib/prisma.mjs';
import { at, exclusively, run, step } from '../scripts/lib/steps.mjs';

const server = process.env.BENCH_DATABASE_URL;
if (server && providerOf(server) !== 'postgresql') {
  console.error(
    'BENCH_DATABASE_URL names a PostgreSQL server, on which the benchmark creates a database of its own.',
  );
  process.exit(1);
}

for (const provider of /** @type {const} */ (['sqlite', 'postgresql']).slice(0, server ? 2 : 1)) {
  const output = `build/bench/${provider}`;
  exclusively(() => {
    install();
    buildLibrary();
    step(
      `Building the benchmark for ${provider}`,
      { inputs: ['bench', 'libs/serializers/src/generator'], output },
      () => {
        generateBench(provider);
        tsc(['-p', 'bench/tsconfig.build.json', '--outDir', output]);
      },
    );
  });
  const env = { ...process.env, BENCH_DATABASE_URL: provider === 'sqlite' ? '' : server };
  run(process.execPath, [at(output, 'main.js'), ...process.argv.slice(2)], { env, stdio: 'inherit' });
}
