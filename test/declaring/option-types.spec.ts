import { expect, onTestFinished, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { IsAuthenticated, ModelViewSet } from 'nest-serializers';
import { models, useDatabase } from '../support/database.js';
import { startLoggedApp, startupReport } from '../support/report.js';
import { dto, viewset } from '../writes/support.js';

const db = useDatabase();
const TagDto = dto(models.Tag, ['id', 'label']);
const tags = (options) => viewset('tags', TagDto, options);
const start = (options) => startupReport({ db, controllers: [tags(options)] });

const VALUES = {
  text: 'label',
  number: 3,
  true: true,
  false: false,
  texts: ['label'],
  numbers: [3],
  lookups: { label: ['exact'] },
  counts: { label: 3 },
  function: () => ({}),
};

/** Each option of a viewset, and those of the values that are right for it. */
const RIGHT = {
  name: ['text'],
  lookup: ['text', 'texts'],
  parents: ['false'],
  actions: [],
  serializers: [],
  permissions: [],
  bulk: ['true', 'false'],
  etag: ['true', 'false'],
  export: [],
  singleton: ['function'],
  toggles: [],
  bodyKey: ['text'],
  put: [],
  filter: ['texts', 'lookups'],
  filters: [],
  search: ['texts'],
  ordering: ['texts'],
  defaultOrdering: ['text', 'texts'],
  pagination: ['false'],
};

test.each(Object.entries(RIGHT))(
  'a wrong value of %s is reported, and never as a crash',
  async (option, right) => {
    for (const [kind, value] of Object.entries(VALUES)) {
      const { error, text } = await start({ [option]: value });
      const said = [error?.message, text].filter(Boolean).join('\n');
      expect([kind, said]).toEqual([kind, right.includes(kind) ? '' : expect.stringContaining('Resource')]);
      expect([kind, said]).toEqual([kind, expect.not.stringMatching(/is not a|not iterable|Cannot /)]);
    }
  },
);

test('null is an option left out', async () => {
  const { error, text } = await start(Object.fromEntries(Object.keys(RIGHT).map((option) => [option, null])));
  expect([error, text]).toEqual([undefined, '']);
});

test('a wrong value that does no harm is only a warning', async () => {
  const { error, text } = await start({ filter: true, etag: 'yes' });
  expect(error).toBeUndefined();
  expect(text).toMatch(/etag takes true or false[^]*filter takes a list of paths/);
});

test("so is one for a list that the viewset does not serve, and bulk: 'yes' still counts", async () => {
  const app = await startLoggedApp({
    db,
    controllers: [tags({ actions: ['create'], search: 'label', bulk: 'yes' })],
  });
  onTestFinished(() => app.close());
  expect(app.logs.map(({ level }) => level)).toEqual(['warn']);
  expect((await app.post('/tags', [{ label: 'a' }, { label: 'b' }])).status).toBe(201);
});

test('options that are inherited or getters count', async () => {
  class Options {
    get permissions() {
      return [IsAuthenticated];
    }
  }
  @Controller('tags')
  class Tags extends ModelViewSet(TagDto, Object.create(new Options())) {}
  const app = await startLoggedApp({ db, controllers: [Tags] });
  onTestFinished(() => app.close());
  expect((await app.get('/tags')).status).toBe(401);
});

test('filters with the value of filter says which was meant', async () => {
  const { error } = await start({ filters: { label: ['exact'] } });
  expect(error.message).toContain('Paths and their lookups go in filter.');
});
