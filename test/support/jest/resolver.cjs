const { existsSync, readFileSync, renameSync } = require('node:fs');
const path = require('node:path');

// Node lets a CommonJS package require an ES module, as Fastify's and Nest's plugins do. Jest before Node 24 does not.

function isEsm(file) {
  const [folder] = /.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file) ?? [];
  if (!folder || !file.endsWith('.js') || !existsSync(path.join(folder, 'package.json'))) return false;
  return (
    JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8')).type === 'module' &&
    /^export /m.test(readFileSync(file, 'utf8'))
  );
}

function asCommonJs(file, rootDir) {
  const copy = path.join(
    rootDir,
    'build/node_modules',
    `${path.relative(rootDir, file).replace(/\W/g, '-')}.cjs`,
  );
  const outfile = `${copy}.${process.pid}`;
  require('esbuild').buildSync({
    entryPoints: [file],
    outfile,
    bundle: true,
    format: 'cjs',
    platform: 'node',
  });
  renameSync(outfile, copy);
  return copy;
}

module.exports = (request, options) => {
  const file = options.defaultResolver(request, options);
  if (
    !options.conditions?.includes('require') ||
    request.startsWith('.') ||
    !options.basedir.includes('node_modules')
  )
    return file;
  // A copy of Nest would have classes of its own, so it gets the very modules that `setup.ts` imported.
  if (/^@nestjs\/(?:common|core)$/.test(request)) return require.resolve('./nest.cjs');
  return isEsm(file) ? asCommonJs(file, options.rootDir) : file;
};
