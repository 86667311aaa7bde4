import { generate } from './prisma.mjs';

/**
 * Generates the benchmark's client, and a second one for the peer that uses Prisma's `relationJoins`.
 * @param {import('./prisma.mjs').Provider} provider
 */
export function generateBench(provider) {
  generate('bench/schema.prisma', provider, 'bench/generated');
  generate('bench/schema.prisma', provider, 'bench/generated/joins', ['relationJoins']);
}
