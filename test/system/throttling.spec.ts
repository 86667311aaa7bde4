import { randomUUID } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { useDemo } from '../support/demo.js';

const REDIS_URL = process.env.REDIS_URL ?? 'redis://127.0.0.1:6379';
const instances = [
  useDemo({ REDIS_URL, DEMO_SEED: 'off' }, 'express'),
  useDemo({ REDIS_URL, DEMO_SEED: 'off' }, 'express'),
];

// The count is kept by the caller's address. With one that no other run has, nothing in Redis needs clearing.
const caller = { 'x-forwarded-for': randomUUID() };
beforeAll(() => instances.forEach(({ nest }) => nest.set('trust proxy', 'loopback')));

test('two instances share one count of logins in Redis', async () => {
  const statuses = [];
  for (let count = 0; count < 12; count++)
    statuses.push((await instances[count % 2].post('/login', {}, caller)).status);
  expect(statuses).toEqual([...Array(10).fill(400), 429, 429]);
});
