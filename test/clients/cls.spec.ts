import { beforeEach, expect, test } from 'vitest';
import {
  ClsPluginTransactional,
  Propagation,
  Transactional,
  TransactionHost,
} from '@nestjs-cls/transactional';
import { TransactionalAdapterPrisma } from '@nestjs-cls/transactional-adapter-prisma';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { OnCreate, Serializers, SerializersModule } from 'nest-serializers';
import { ClsModule } from 'nestjs-cls';
import { afterAll, beforeAll } from 'vitest';
import { provider } from '../support/schema.js';
import { BookDto, fail, shelf, titles } from './support.js';

const db = shelf.useDatabase();
let nest;
let mailed;

class Mailing extends BookDto {
  @OnCreate()
  mail(data, ctx, save) {
    ctx.afterCommit(async () =>
      mailed.push((await ctx.db.book.findUnique({ where: { title: data.title } })).title),
    );
    return save(data);
  }
}

class Service {
  @Transactional()
  together(work) {
    return work();
  }

  @Transactional(Propagation.Nested)
  nested(work) {
    return work();
  }
}

const service = new Service();
const save = (title, chapters = []) =>
  nest
    .get(Serializers)
    .of(Mailing)
    .save({ title, chapters: chapters.map((name) => ({ title: name })) });

beforeAll(async () => {
  @Module({ providers: [{ provide: 'prisma', useValue: db.prisma }], exports: ['prisma'] })
  class PrismaModule {}

  const adapter = new TransactionalAdapterPrisma({
    prismaInjectionToken: 'prisma',
    sqlFlavor: provider,
    defaultTxOptions: { timeout: 30_000 },
  });

  @Module({
    imports: [
      PrismaModule,
      ClsModule.forRoot({
        global: true,
        plugins: [new ClsPluginTransactional({ imports: [PrismaModule], adapter })],
      }),
      SerializersModule.forRootAsync({
        inject: [TransactionHost],
        useFactory: (host) => ({ prisma: 'prisma', prismaFor: () => host.tx }),
      }),
    ],
  })
  class AppModule {}

  nest = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false });
});
afterAll(() => nest.close());
beforeEach(async () => {
  mailed = [];
  await db.clear();
});

test('saves join the transaction, and their callbacks wait for its commit', async () => {
  await service.together(async () => {
    await Promise.all([save('A', ['one']), save('B')]);
    expect([await nest.get(TransactionHost).tx.book.count(), mailed]).toEqual([2, []]);
  });
  expect([await titles(db.prisma.book), mailed]).toEqual([
    ['A', 'B'],
    ['A', 'B'],
  ]);
});

test('a later failure undoes them, and nothing is sent', async () => {
  await expect(service.together(() => save('A', ['one']).then(() => fail()))).rejects.toThrow('Undone');
  expect([await titles(db.prisma.book), await titles(db.prisma.chapter), mailed]).toEqual([[], [], []]);
});

test('a save that fails and is caught leaves the rest to be committed', async () => {
  await service.together(async () => {
    await expect(save('A', ['twice', 'twice'])).rejects.toThrow();
    await save('B');
  });
  expect([await titles(db.prisma.book), mailed]).toEqual([['B'], ['B']]);
});

test.each([
  ['after a save', ['A']],
  ['before any save', []],
])('a nested transaction that begins %s and is undone takes its callbacks with it', async (_, before) => {
  await service.together(async () => {
    for (const title of before) await save(title);
    await expect(service.nested(() => save('B').then(() => fail()))).rejects.toThrow('Undone');
    await service.nested(() => save('C'));
  });
  expect([await titles(db.prisma.book), mailed]).toEqual([
    [...before, 'C'],
    [...before, 'C'],
  ]);
});

test('outside a transaction, a save opens its own', async () => {
  await expect(save('A', ['twice', 'twice'])).rejects.toThrow();
  await save('B');
  expect([await titles(db.prisma.book), mailed]).toEqual([['B'], ['B']]);
});
