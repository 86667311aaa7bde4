import { afterAll, beforeAll } from 'vitest';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Serializers, SerializersModule } from 'nest-serializers';
import { clientFor } from './client.js';
import { usesSql } from './ways.js';

export const PRISMA = Symbol('Prisma');

export async function createNestApp(module, platform = process.env.TEST_PLATFORM) {
  const options = {
    logger: process.env.TEST_LOG ? ['error'] : false,
    abortOnError: false,
    forceCloseConnections: true,
  };
  if (platform === 'node')
    return NestFactory.create(module, new (await import('@nestjs/platform-node')).NodeAdapter(), options);
  if (platform !== 'fastify') return NestFactory.create(module, options);
  return NestFactory.create(
    module,
    new (await import('@nestjs/platform-fastify')).FastifyAdapter({ forceCloseConnections: true }),
    options,
  );
}

/** The root module of a test app. The client is provided by a module that exports nothing. */
export function appModule({
  db,
  prisma = db?.prisma,
  options,
  imports = [],
  controllers = [],
  providers = [],
}) {
  @Module({ providers: prisma ? [{ provide: PRISMA, useValue: prisma }] : [] })
  class DatabaseModule {}

  const serializers = SerializersModule.forRoot({
    prisma: prisma && PRISMA,
    errorFormat: 'details',
    sql: usesSql,
    ...options,
  });

  @Module({ imports: [DatabaseModule, serializers, ...imports], controllers, providers })
  class TestModule {}

  return TestModule;
}

/** Starts an app on a free port. `configure` stands for `main.ts`. TEST_LOG=1 shows the errors that it logs. */
export async function startApp({ configure, platform, ...parts }) {
  const nest = await createNestApp(appModule(parts), platform);
  try {
    await configure?.(nest);
    await nest.listen(0, '127.0.0.1');
  } catch (error) {
    await nest.close();
    throw error;
  }
  const url = await nest.getUrl();
  return {
    ...clientFor(() => url),
    url,
    nest,
    of: (dto) => nest.get(Serializers).of(dto),
    close: () => nest.close(),
  };
}

/** One app for the surrounding `describe`. `parts` may be a function, for what exists only once `db` does. */
export function useApp(parts = {}) {
  const app = clientFor(() => app.url);
  beforeAll(async () => Object.assign(app, await startApp(typeof parts === 'function' ? parts() : parts)));
  afterAll(() => app.close?.());
  return app;
}

/** The message with which an app refuses to start. */
export async function startupError(parts) {
  const app = await startApp(parts).catch((error) => error);
  if (app.close) await app.close();
  return app.close ? 'The app started.' : app.message;
}
