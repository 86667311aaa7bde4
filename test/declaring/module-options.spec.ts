import { expect, test } from 'vitest';
import { startupError } from '../support/app.js';

test.each([
  [{ envelope: (data) => ({ data }) }, 'envelope is true, or { result(data, ctx), error(report, ctx) }.'],
  [{ envelope: { results: (data) => ({ data }) } }, "Did you mean 'result'?"],
  [{ messages: { required: 'Fill this in.' } }, 'messages go by locale'],
  [{ errorFormat: 'detail' }, "Did you mean 'details'?"],
  [{ baseUrl: 'api.example.com' }, "baseUrl is written like 'https://api.example.com'."],
])('the module refuses %p, which it would otherwise ignore', async (options, message) => {
  expect(await startupError({ options })).toContain(message);
});
