import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import importX from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The library's folders. Each may import only those before it. */
const LAYERS = [
  'common',
  'schema',
  'generator',
  'fields',
  'declare',
  'database',
  'runtime',
  'plan',
  'interop',
  'session',
  'read',
  'changes',
  'validation',
  'saving',
  'query',
  'serializer',
  'nest',
  'viewsets',
  'audit',
  'openapi',
  'browsable',
  'module',
  'schematics',
];

const layering = LAYERS.map((layer, index) => {
  const later = LAYERS.slice(index + 1).map((name) => ({
    regex: `^(\\.\\./)+${name}/`,
    message: `${layer}/ comes before ${name}/.`,
  }));
  const nest =
    index < LAYERS.indexOf('nest')
      ? [
          {
            regex: '^@nestjs/',
            ...(layer === 'common' && { allowImportNames: ['HttpException'] }),
            message: 'Nothing before nest/ knows Nest.',
          },
        ]
      : [];
  return {
    files: [`libs/serializers/src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [...later, ...nest] }] },
  };
});

export default defineConfig(
  {
    ignores: [
      'build',
      'dist',
      '{src,bench,examples/*/src,libs/serializers/src/browsable}/generated',
      'test/compatibility/*/',
    ],
  },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['{libs,src,bench,examples}/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [importX.createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
    },
  },
  {
    files: ['**/*.ts'],
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  layering,
);
