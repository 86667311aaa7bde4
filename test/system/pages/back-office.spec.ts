import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { useBookshop } from '../bookshop.js';
import { PNG, useTab } from '../browser.js';

const { app, db, files } = useBookshop();
const tab = useTab(() => app.url, { timezoneId: 'Asia/Tokyo' });
const { button, control, errorsOf, fill, follow, link, notice, pick, shown } = tab;

const open = (path) => tab.page.goto(app.url + path);
const item = (index) => tab.page.locator('.item').nth(index);
const upload = { name: 'a.png', mimeType: 'image/png', buffer: PNG };

async function save() {
  await button('Save').click();
  await notice('Saved.');
}

async function openNewBook(more = {}, path = '/books') {
  const body = {
    title: 'Elm',
    price: '20',
    author: 7,
    chapters: [{ title: 'One' }, { title: 'Two' }],
    ...more,
  };
  const { body: book } = await app.post('/books', body);
  await open(`${path}/${book.id}`);
  return book;
}

beforeAll(async () => {
  const rows = (word) => Array.from({ length: 5000 }, (_, index) => ({ name: `${word} no${index + 1}.` }));
  await db.prisma.author.createMany({ data: rows('Author') });
  await db.prisma.label.createMany({ data: rows('Label') });
});

test('a list is sorted by its headings, has numbered pages, and is one click from its JSON', async () => {
  await open('/authors?page=3');
  for (let clicks = 0; clicks < 2; clicks++) await follow(link('Id'));
  expect(await tab.page.locator('[aria-sort=descending]').textContent()).toBe('Id');
  await follow(link('Page 100'));
  expect(await tab.page.locator('.pager a').allTextContents()).toEqual(['Previous', '1', '98', '99', '100']);
  expect(await tab.page.locator('tbody tr').last().innerText()).toBe('Open\t1\tAuthor no1.');
  await tab.page.locator('#json summary').click();
  expect(JSON.parse(await tab.page.locator('#json pre').innerText()).count).toBe(5000);
});

test('a row is created by keyboard, with relations among 5,000 candidates', async () => {
  const { keyboard } = tab.page;
  const choose = async (name, typed) => {
    await control(name).focus();
    await keyboard.type(typed);
    await tab.page.locator('[aria-selected=true]', { hasText: typed }).waitFor();
    await keyboard.press('Enter');
  };
  await open('/books');
  await link('New').press('Enter');
  await keyboard.type('Oak');
  await keyboard.press('Tab');
  await keyboard.type('12.5');
  await choose('author', 'no4711.');
  await choose('labels', 'no4999.');
  await choose('labels', 'no2.');
  await button('Add to chapters').press('Enter');
  await keyboard.type('Roots');
  await fill({ soldAt: '2030-01-02T09:30' });
  await button('Create').press('Enter');
  await notice('Created.');
  expect(await shown()).toMatchObject({
    title: 'Oak',
    author: 4711,
    labels: [2, 4999],
    chapters: [{ title: 'Roots' }],
    soldAt: '2030-01-02T00:30:00.000Z',
  });
  expect(await control('soldAt').inputValue()).toBe('2030-01-02T09:30');
  await button('Remove Author no4711.').waitFor();
  await follow(link('4711'));
  expect(await tab.page.title()).toBe('Author 4711');
});

test('filters have the same type-ahead, and remember what was chosen', async () => {
  const { id } = await openNewBook({ author: 4000, labels: [3] });
  await open('/books');
  await tab.page.getByText('Filters').click();
  await pick(tab.page.locator('.controls [name=author]'), 'no4000.');
  for (const label of ['no3.', 'no4.']) await pick(tab.page.locator('.controls [name=labels__in]'), label);
  await follow(button('Apply'));
  expect(new URL(tab.page.url()).search).toBe('?author=4000&labels__in=3%2C4');
  expect((await shown()).results).toMatchObject([{ id }]);
  await button('Remove Label no4.').waitFor();
});

test('children are removed, changed and added, and each error stands in its own row', async () => {
  const { chapters, soldAt } = await openNewBook({ soldAt: '2030-01-02T03:04:05.678Z' });
  await button('Remove', item(0)).click();
  await button('Add to chapters').click();
  await item(0).getByLabel('Pages').fill('many');
  await button('Save').click();
  await errorsOf('pages', item(0)).waitFor();
  await errorsOf('title', item(1)).waitFor();
  expect(await tab.violations()).toEqual([]);
  await item(0).getByLabel('Pages').fill('2');
  await item(1).getByLabel('Title').fill('Three');
  await save();
  const saved = await shown();
  expect(saved.chapters).toMatchObject([{ id: chapters[1].id, title: 'Two' }, { title: 'Three' }]);
  expect([Number(saved.chapters[0].pages), saved.soldAt]).toEqual([2, soldAt]);
});

test('a file is uploaded beside children and JSON, and is then cleared', async () => {
  await openNewBook();
  await control('cover').setInputFiles(upload);
  await fill({ meta: '{ "a": [1] }' });
  await item(1).getByLabel('Title').fill('Last');
  await save();
  expect(await shown()).toMatchObject({ meta: { a: [1] }, chapters: [{ title: 'One' }, { title: 'Last' }] });
  expect(Buffer.from(files.at(-1).bytes)).toEqual(PNG);
  await tab.page.getByLabel('Clear').check();
  await button('Save').click();
  await tab.page.getByLabel('Clear').waitFor({ state: 'detached' });
  expect((await shown()).cover).toBeNull();
});

test('a file in a nested row goes with a PUT that keeps the other rows', async () => {
  const { chapters } = await openNewBook({}, '/scans');
  await item(1).getByLabel('Scan').setInputFiles(upload);
  await save();
  expect((await shown()).chapters).toEqual([
    { id: chapters[0].id, title: 'One', scan: null },
    { id: chapters[1].id, title: 'Two', scan: `/files/${files.length}` },
  ]);
});

test('actions have links and forms, and show their answers', async () => {
  await openNewBook();
  await link('Discount').click();
  await tab.page.keyboard.type('95\n');
  await errorsOf('percent').waitFor();
  await fill({ percent: '75' });
  await button('Send').click();
  await notice('"percent": 75');
  expect(Number((await shown()).price)).toBe(5);

  await open('/books');
  await link('Echo').click();
  await tab.page.getByLabel('Word', { exact: true }).fill('a/$&');
  await fill({ body: '{ "b": 1 }' });
  await button('Send').click();
  await notice('Echo: done.');
  expect(JSON.parse(await tab.page.locator('#notice pre').textContent())).toEqual({
    word: 'a/$&',
    body: { b: 1 },
  });
  await follow(link('Cheap'));
  expect(await link('Open').count()).toBe(1);
});

test('a token opens a refused page, goes with links, forms and exports, and can be forgotten', async () => {
  const useToken = async (token) => {
    await tab.page.getByLabel('Token').fill(token);
    await button('Use the token').click();
  };
  await open('/private');
  await useToken('wrong');
  await tab.page.getByText('The token was not accepted.').waitFor();
  await useToken('sesame');
  await tab.page.getByText('Signed in as <b>Ann').waitFor();
  const [download] = await Promise.all([tab.page.waitForEvent('download'), link('CSV').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toContain('Author no5000.');
  await follow(link('Open').first());
  await fill({ name: 'First' });
  await save();
  await follow(button('Forget the token'));
  await tab.page.getByText('Not signed in').waitFor();
});

describe.each([
  ['light', 1280],
  ['dark', 340],
])('in %s mode, %i pixels wide', (colorScheme, width) => {
  test.each(['/', '/books?author=7', '/books/1', '/books/0x', '/private'])(
    'axe finds nothing on %s',
    async (path) => {
      await tab.page.emulateMedia({ colorScheme });
      await tab.page.setViewportSize({ width, height: 800 });
      await open(path);
      await tab.page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))");
      expect(await tab.violations()).toEqual([]);
      expect(await tab.page.evaluate('document.documentElement.scrollWidth')).toBe(width);
    },
  );
});
