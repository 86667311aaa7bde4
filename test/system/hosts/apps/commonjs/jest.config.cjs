module.exports = {
  testRegex: '\\.e2e-spec\\.ts$',
  // Under `nodenext` the import() in Prisma's generated client would stay, and Jest refuses it.
  transform: { '\\.ts$': ['ts-jest', { tsconfig: { module: 'commonjs', moduleResolution: 'node10' } }] },
  moduleNameMapper: { '^(\\.\\.?/.*)\\.js$': ['$1.js', '$1'] },
};
