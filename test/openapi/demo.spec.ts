import { describe, expect, test } from 'vitest';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { exchanges, replay } from '../conformance/replay.js';
import { clientFor } from '../support/client.js';
import { useDemo } from '../support/demo.js';

const documentOf = (demo, version) =>
  JSON.parse(
    JSON.stringify(
      SwaggerModule.createDocument(demo.nest, new DocumentBuilder().setOpenAPIVersion(version).build()),
    ),
  );

/** Checks an answer against what the document says of its route and status. Gives what is wrong. */
function checkerFor(document) {
  const ajv = addFormats(
    new Ajv({ strict: false, allErrors: true, formats: { decimal: /^-?\d+(\.\d+)?$/ } }),
  );
  ajv.addSchema({ components: document.components }, 'api');
  const validators = new Map();
  return (method, url, { status, body }) => {
    const path = url.replace(/\/?(\?.*)?$/, '');
    const [, item] =
      Object.entries(document.paths).find(([template]) =>
        new RegExp(`^${template.replace(/\/$/, '').replace(/\{\w+\}/g, '[^/]+')}$`).test(path),
      ) ?? [];
    const response = item?.[method.toLowerCase()]?.responses[status];
    const schema = response?.content?.['application/json'].schema;
    if (!response || !schema !== (body === undefined))
      return [`${method} ${url}: ${status} is not described`];
    if (!schema) return [];
    const text = JSON.stringify(schema).replaceAll('"#/', '"api#/');
    if (!validators.has(text)) validators.set(text, ajv.compile(JSON.parse(text)));
    const fits = validators.get(text);
    return fits(body) ? [] : [`${method} ${url}: ${ajv.errorsText(fits.errors)}`];
  };
}

describe.each(['3.0.0', '3.1.0'])("the demo's document, as OpenAPI %s", (version) => {
  const demo = useDemo({ DEMO_SEED: 'off' });

  test('is valid', async () => {
    const validator = new Validator();
    expect(await validator.validate(documentOf(demo, version))).toEqual({ valid: true });
    expect(validator.version).toBe(version.slice(0, 3));
  });

  test('describes every recorded answer, failures too', async () => {
    const check = checkerFor(documentOf(demo, version));
    const problems = [];
    let checked = 0;
    for (const exchange of exchanges) {
      const [method, path] = exchange.request.split(' ');
      const answer = await replay(demo, exchange);
      // These are about a route that does not exist, or one that the document leaves out.
      if (answer.status === 405 || method === 'OPTIONS' || method === 'HEAD') continue;
      problems.push(...check(method, `/api/v1${path}`, answer));
      checked++;
    }
    expect(problems).toEqual([]);
    expect(checked).toBeGreaterThan(140);
  }, 180_000);
});

describe('the seeded demo', () => {
  const demo = useDemo();
  const site = clientFor(() => demo.origin);

  test('describes its other routes, signed in or not', async () => {
    const check = checkerFor((await site.get('/api/docs-json')).body);
    const { token } = (await demo.post('/login', { username: 'ash', password: 'correct horse' })).body;
    const problems = [];
    for (const client of [site, site.with({ authorization: `Bearer ${token}` })]) {
      for (const [method, path, body] of [
        ['GET', '/api/v1'],
        ['GET', '/api/v1/users?expand=department,roles'],
        ['GET', '/api/v1/profiles/ash'],
        ['GET', '/api/v1/notes'],
        ['POST', '/api/v1/notes/1/archive'],
        ['PATCH', '/api/v1/notes', [{ id: 1, title: 'Summer' }]],
        ['GET', '/api/v2/notes'],
        ['POST', '/api/v2/notes', {}],
      ]) {
        problems.push(...check(method, path, await client.send(method, path, body)));
      }
    }
    expect(problems).toEqual([]);
  });

  test('gives each operation an id of its own', async () => {
    const { paths } = (await site.get('/api/docs-json')).body;
    const ids = Object.values(paths).flatMap((item) => Object.values(item).map((each) => each.operationId));
    expect([...new Set(ids)]).toEqual(ids);
  });

  test('serves Swagger UI', async () => {
    expect((await site.get('/api/docs')).text).toContain('id="swagger-ui"');
    expect((await site.get('/api/docs/swagger-ui-bundle.js')).status).toBe(200);
    expect((await site.get('/api/docs/swagger-ui-init.js')).text).toContain('PaginatedUserDto');
  });
});
