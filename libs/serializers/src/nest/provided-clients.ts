import type { ModulesContainer } from '@nestjs/core';
import { isRecord } from '../common/type-checks.js';
import { type Client, isClient } from '../database/client.js';

/** The provider itself if it is a Prisma client, and otherwise those of its properties that are. */
function clientsIn(instance: unknown): Client[] {
  try {
    if (isClient(instance)) return [instance];
    const properties = isRecord(instance) ? Object.values(Object.getOwnPropertyDescriptors(instance)) : [];
    return properties.map(({ value }): unknown => value).filter(isClient);
  } catch {
    // A proxy may throw outside the request that it stands for.
    return [];
  }
}

/** The Prisma clients that the app's providers are or hold. */
export function providedClients(modules: ModulesContainer): Client[] {
  const providers = [...modules.values()].flatMap((module) => [...module.providers.values()]);
  return [...new Set(providers.flatMap(({ instance }) => clientsIn(instance)))];
}
