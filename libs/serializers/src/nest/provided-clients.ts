import type { ModulesContainer } from '@nestjs/core';
import { isRecord } from '../common/type-checks.js';
import { type Client, isClient } from '../database/client.js';
import { adapterOf } from '../database/internals.js';

/** Looks into something of the app's, which may be a proxy or a mock that throws for what it does not know. */
function orNothing<T>(look: () => T[]): T[] {
  try {
    return look();
  } catch {
    return [];
  }
}

const ifClient = (value: unknown): Client[] =>
  orNothing(() => (isClient(value) && adapterOf(value) ? [value] : []));

/** The values of an object's own properties, without calling its getters. */
const valuesOf = (instance: unknown): unknown[] =>
  orNothing(() =>
    isRecord(instance)
      ? Object.values(Object.getOwnPropertyDescriptors(instance)).map(({ value }): unknown => value)
      : [],
  );

/** The Prisma clients that the app's providers are, or hold in a property. */
export function providedClients(modules: ModulesContainer): Client[] {
  const providers = [...modules.values()].flatMap((module) => [...module.providers.values()]);
  const clients = providers.flatMap(({ instance }) => {
    const own = ifClient(instance);
    return own.length ? own : valuesOf(instance).flatMap(ifClient);
  });
  return [...new Set(clients)];
}
