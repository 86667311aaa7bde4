import { describe, expect, test } from 'vitest';
import { useDemo } from '../support/demo.js';
import { asRecorded, exchanges, replay } from './replay.js';

describe.each(['express', 'fastify'])('the demo on %s answers as DRF does', (platform) => {
  const demo = useDemo({ DEMO_SEED: 'off' }, platform);

  test.each(exchanges)('$#: $request', async (exchange) => {
    const { status, body, text } = await replay(demo, exchange);
    const answer = { status, body: body === undefined ? text || null : asRecorded(body, demo.origin) };
    expect(answer).toEqual({ status: exchange.status, body: exchange.body });
  });
});
