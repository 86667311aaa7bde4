import { availableParallelism } from 'node:os';
import { providerOf } from './scripts/lib/prisma.mjs';

const generated = `<rootDir>/build/generated/${providerOf(process.env.TEST_DATABASE_URL)}`;

/** @type {import('jest').Config} */
export default {
  roots: ['<rootDir>/libs', '<rootDir>/test'],
  testMatch: ['**/*.spec.ts'],
  // These need more than SQLite and Node. `.ci/run` names them.
  testPathIgnorePatterns: process.env.TEST_SYSTEM ? [] : ['<rootDir>/test/system/'],
  verbose: false,
  testTimeout: 60_000,
  // Jest would leave one core idle, which on a machine with two doubles the time.
  maxWorkers: Math.min(availableParallelism(), 4),
  workerIdleMemoryLimit: '1GB',
  resolver: '<rootDir>/test/support/jest/resolver.cjs',
  setupFiles: ['<rootDir>/test/support/jest/setup.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: {
    '^nest-serializers$': '<rootDir>/libs/serializers/src/index.ts',
    '^#generated/(.*)\\.js$': `${generated}/test/$1`,
    '^\\.[./]*(?:/src)?/generated/((?:prisma|serializers)/.*)\\.js$': `${generated}/demo/$1`,
    '^\\.[./]*(?:/examples/conduit/src)?/generated/((?:client|models)/.*)\\.js$': `${generated}/conduit/$1`,
    '^(\\.\\.?/.*)\\.js$': ['$1.js', '$1'],
  },
  transform: {
    '\\.ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true },
        },
      },
    ],
  },
};
