import { expect, test } from 'vitest';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { startupError, useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';
import { APP_OPTIONS, tsc, write } from '../types/compile.js';

const { models, useDatabase, output, folder } = await loadSchema(
  `model Team {
    id   Int      @id @default(autoincrement())
    keys ApiKey[]
    secret String @default("open")
  }
  model ApiKey {
    id        Int    @id @default(autoincrement())
    rank      Int    @default(0)
    /// @serializer({ readOnly: false })
    ranking   Int    @default(0)
    secret    String
    keyHash   String @default("")
    /// @serializer({ writeOnly: false })
    blurHash  String @default("")
    ownerId   Int?
    owner     Team?  @relation(fields: [ownerId], references: [id])
    cards     Card[]
  }
  model Card {
    id    Int     @id
    keyId Int
    key   ApiKey? @relation(fields: [keyId], references: [id])
  }`,
  {
    generator: 'readOnly = ["rank*", "ownerId", "keyHash"]\n writeOnly = ["*Hash", "ApiKey.secret", "*Pin"]',
  },
);

const keyDto = (extra) => dtoOf(models.ApiKey, { fields: 'all', extra });
const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [
    viewSetAt('keys', keyDto()),
    viewSetAt(
      'open',
      keyDto({ rank: { readOnly: false }, secret: { writeOnly: false }, owner: { readOnly: false } }),
      { name: 'open' },
    ),
  ],
}));
const sent = async () => {
  const { id: owner } = await db.prisma.team.create({ data: {} });
  return { rank: 1, ranking: 2, secret: 's', keyHash: 'h', blurHash: 'b', owner };
};

test("the generator's patterns close columns, and an annotation wins", async () => {
  const { body } = await app.post('/keys', await sent());
  expect(body).toEqual({ id: body.id, rank: 0, ranking: 2, blurHash: 'b', owner: null });
  expect(await db.prisma.apiKey.findUnique({ where: { id: body.id } })).toMatchObject({
    secret: 's',
    keyHash: '',
  });
});

test('so does a DTO', async () => {
  const { keyHash: _, ...input } = await sent();
  expect((await app.post('/open', input)).body).toMatchObject(input);
});

test('Model.column names the column of that model alone', async () => {
  const team = await app.of(dtoOf(models.Team, { fields: ['secret'] })).serialize({ id: 1, secret: 'open' });
  expect(team).toEqual({ secret: 'open' });
});

test('a required field has to say that it is taken', async () => {
  const controllers = [viewSetAt('keys', keyDto({ rank: { required: true } }))];
  expect(await startupError({ db, controllers })).toContain('Add readOnly: false');
});

test('prisma generate tells of a pattern that matches nothing', () => {
  expect(output).toContain("'*Pin' in writeOnly matches no column.");
});

// The types are the same for every database.
test.runIf(provider === 'sqlite')(
  'the static types follow the patterns, and the columns under a relation',
  () => {
    write(
      folder,
      'check.ts',
      `import { type Input, ModelSerializer, type Output } from 'nest-serializers';
    import { models } from './serializers/index.js';
    type Same<A, B> = [A, B] extends [B, A] ? true : false;
    class Closed extends ModelSerializer(models.ApiKey, { fields: 'all' }) {}
    class Open extends ModelSerializer(models.ApiKey, {
      fields: ['rank', 'secret', 'keyHash'],
      extra: { rank: { readOnly: false }, secret: { writeOnly: false }, keyHash: { writeOnly: false } },
    }) {}
    class Card extends ModelSerializer(models.Card, { fields: ['key'] }) {}
    class Both extends ModelSerializer(models.Card, { fields: ['key', 'keyId'] }) {}
    export const checks: true[] = [
      true as Same<keyof Input<typeof Closed>, 'ranking' | 'secret' | 'blurHash'>,
      true as Same<keyof Output<typeof Closed>, 'id' | 'rank' | 'ranking' | 'blurHash' | 'owner'>,
      true as Same<keyof Input<typeof Open>, 'rank' | 'secret'>,
      true as Same<keyof Output<typeof Open>, 'rank' | 'secret' | 'keyHash'>,
      true as Same<Input<typeof Card>['key']['id'], number>,
      true as Same<Output<typeof Card>, { key: number }>,
    ];
    export const input: Input<typeof Both> = { keyId: 1 };`,
    );
    const paths = { 'nest-serializers': ['../../../libs/serializers/src/index.ts'] };
    const compilerOptions = { ...APP_OPTIONS, declaration: false, noEmit: true, lib: ['esnext'], paths };
    write(folder, 'tsconfig.json', JSON.stringify({ compilerOptions, files: ['check.ts'] }));
    expect(tsc(folder, '-p', '.')).toEqual([]);
  },
  120_000,
);
