import { describe, expect, test } from 'vitest';
import { defineModels } from 'nest-serializers';
import { describeModels } from '../../libs/serializers/src/generator/describe.js';
import { applyPatterns } from '../../libs/serializers/src/generator/patterns.js';
import { readSchemaText } from '../../libs/serializers/src/generator/schema-text.js';

const modelOf = (description) =>
  defineModels({ provider: 'sqlite', models: [{ name: 'A', fields: [], uniques: [], ...description }] }).A;

describe("the schema's text", () => {
  const { relationMode, models } = readSchemaText(String.raw`
    datasource db {
      provider = "postgresql" // relationMode = "foreignKeys"
      relationMode = "prisma"
    }
    // view Fake {
    model A {
      id    Int @id
      where String @unique @default("} where: \" @ignore")
      code  String @unique(where: raw("(code <> ')')"), map: "c") /* @ignore */
      place Unsupported("geometry(Point, 4326)")
      area  Unsupported("polygon")?
      words Unsupported("tsvector") @default(dbgenerated("''"))
      old   Int @ignore
      olds  Int[] @ignore
      b     B @relation(fields: [id], references: [id]) @ignore
      @@unique([where, code(sort: Desc)], map: "where")
      @@unique(where: { old: { not: null }, id: 1 }, fields: [code, id])
    }
    view B {
      id Int
    }`);

  test('tells of views and of relationMode', () => {
    expect([relationMode, [...models].map(([name, { isView }]) => [name, isView])]).toEqual([
      'prisma',
      [
        ['A', false],
        ['B', true],
      ],
    ]);
  });

  test('tells which keys are partial', () => {
    expect(models.get('A').uniques).toEqual([
      { columns: ['where'], isOnField: true, partial: false },
      { columns: ['code'], isOnField: true, partial: true },
      { columns: ['where', 'code'], isOnField: false, partial: false },
      { columns: ['code', 'id'], isOnField: false, partial: true },
    ]);
  });

  test('tells which columns the client cannot fill', () => {
    expect(models.get('A').unfillable).toEqual([
      { name: 'place', reason: 'unsupported' },
      { name: 'old', reason: 'ignored' },
    ]);
  });
});

describe('models', () => {
  test('of format 1 have a repeated key once, and claim no knowledge of @@schema', () => {
    const uniques = [{ columns: ['b', 'a'] }, { columns: ['a', 'b'], primary: true }];
    const model = modelOf({ uniques });
    expect([model.uniques, model.key, model.knowsDbSchema]).toEqual([[uniques[1]], ['a', 'b'], false]);
  });

  test('of format 2 know their @@schema', () => {
    const models = describeModels({
      models: [{ name: 'A', schema: 'sales', fields: [] }],
      enums: [],
      indexes: [],
    });
    const { A } = defineModels({ format: 2, provider: 'postgresql', models });
    expect([A.dbSchema, A.knowsDbSchema]).toEqual(['sales', true]);
  });

  test('never take a partial key for their key', () => {
    expect(modelOf({ uniques: [{ columns: ['a'], partial: true }, { columns: ['b'] }] }).key).toEqual(['b']);
  });

  test('of a later format are refused', () => {
    expect(() => defineModels({ format: 3, provider: 'sqlite', models: [] })).toThrow('prisma generate');
  });
});

test.each([
  ['@zod.string.min(3)', undefined],
  ['[Shape]', undefined],
  ["!['a' | 'b']", undefined],
  ["@@allow('read', auth() != null)", undefined],
  ['@DtoReadOnly @DtoCreateOptional', undefined],
  ['@prisma-lint-ignore-model some rule', undefined],
  ['The name.\n@zod.string.min(3).max(5, { message: ")" })\nKeep it short.', 'The name.\nKeep it short.'],
  ['The name. @zod.string.regex(/^\\(/)', 'The name.'],
  ['@Validator.MinLength(3) The name.', 'The name.'],
  ['The name. @hidden', 'The name.'],
  ["A post.\n\nBy a user.\n@@allow(\n  'all',\n  @owner\n)", 'A post.\n\nBy a user.'],
  ['Settings\n[PrismaJson.Settings]', 'Settings'],
  ...['Ask @ann or ann@example.com (on weekdays).', 'In [0, 1].', '[See this](https://example.com)'].map(
    (text) => [text, text],
  ),
])('the comment %j is described as %j', (doc, prose) => {
  const model = modelOf({ doc, fields: [{ name: 'a', type: 'Int', doc }] });
  expect([model.doc, model.fields.get('a').doc]).toEqual([prose, prose]);
});

describe("a pattern in the generator's options", () => {
  const models = [{ name: 'User', fields: [{ name: 'createdAt' }, { name: 'posts', target: 'Post' }] }];
  const printed = (config) => {
    const lines = [];
    applyPatterns(models, config, (line) => lines.push(line));
    return lines;
  };

  test('stops generating if it is a whole name that no column has', () => {
    expect(() => printed({ readOnly: 'craetedAt', writeOnly: ['Usr.createdAt'] })).toThrow(
      /'craetedAt' in readOnly matches no column. Did you mean 'createdAt'\?\n.*Did you mean 'User.createdAt'\?/,
    );
  });

  test('is only mentioned if it has a wildcard, as is an unknown option', () => {
    expect(printed({ readonly: [], writeOnly: ['*Hash', 'User.*'] })).toEqual([
      expect.stringContaining("unknown option 'readonly'. Did you mean 'readOnly'?"),
      expect.stringContaining("'*Hash' in writeOnly matches no column."),
    ]);
  });
});
