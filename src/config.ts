import path from 'node:path';

export const CONFIG = Symbol('Config');

export type Config = ReturnType<typeof readConfig>;

/** A variable that is set but empty counts as not set. */
export function readConfig(variables: NodeJS.ProcessEnv) {
  const env = Object.fromEntries(Object.entries(variables).filter(([, value]) => value));
  const dataFolder = env.DATA_DIR ?? 'data';
  return {
    host: env.HOST ?? '127.0.0.1',
    port: Number(env.PORT ?? 3000),
    databaseUrl: env.DATABASE_URL ?? `file:${path.join(dataFolder, 'demo.sqlite')}`,
    redisUrl: env.REDIS_URL,
    avatarFolder: path.resolve(dataFolder, 'avatars'),
    seed: env.DEMO_SEED !== 'off',
    errorFormat: env.ERROR_FORMAT === 'details' ? ('details' as const) : ('messages' as const),
  };
}
