import type { Db, SerializerContext } from 'nest-serializers';

declare const db: Db;

// An app's unit tests may build a whole `ctx`, with only the members that the first release had.
export const literal: SerializerContext = {
  request: undefined,
  user: undefined,
  action: undefined,
  version: undefined,
  locale: 'en',
  params: {},
  query: new URLSearchParams(),
  db,
  reverse: (route) => route,
  withQuery: () => '',
  instance: undefined,
  partial: false,
  merged: {},
};

export const atOnce: SerializerContext = { ...literal, afterCommit: (run) => void run() };

export function later(ctx: SerializerContext, send: () => Promise<void>): void {
  ctx.afterCommit(send);
  // @ts-expect-error It takes a function.
  ctx.afterCommit('send');
}
