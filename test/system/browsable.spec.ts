import { existsSync } from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { chromium } from 'playwright-core';
import { useDemo } from '../support/demo.js';

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

const demo = useDemo();
let browser;
let page;
let problems;

beforeAll(async () => {
  const executablePath = process.env.PATH.split(path.delimiter)
    .map((folder) => path.join(folder, 'chromium'))
    .find(existsSync);
  if (!executablePath) throw new Error('These tests need `chromium` on the PATH.');
  browser = await chromium.launch({ executablePath });
});
afterAll(() => browser?.close());

beforeEach(async () => {
  problems = [];
  page = await browser.newPage();
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => {
    // The browser logs every 4xx, and some tests ask for one.
    const isExpected = /status of (?:400|401|405|409|412)/.test(message.text());
    if (['error', 'warning'].includes(message.type()) && !isExpected) problems.push(message.text());
  });
  page.on('request', (request) => {
    if (!request.url().startsWith(demo.origin)) problems.push(`A request to ${request.url()}`);
  });
});
afterEach(async () => {
  await page.close();
  expect(problems).toEqual([]);
});

const open = (route) => page.goto(`${demo.origin}/api/v1${route}`);
const shown = async () => JSON.parse(await page.locator('pre').textContent());
const names = async () => (await shown()).results.map(({ username }) => username);
const control = (name) => page.locator(`form.write [name="${name}"]`);
const list = (name) => page.locator(`form.write select[name="${name}"]`);
const button = (name) => page.getByRole('button', { name, exact: true });
const link = (name) => page.getByRole('link', { name, exact: true });
const errorsOf = (name) => page.locator(`[data-errors="${name}"] li`);
const follow = (target) => Promise.all([page.waitForEvent('load'), target.click()]);

async function fill(values) {
  for (const [name, value] of Object.entries(values)) await control(name).fill(value);
}

async function signIn() {
  await open('');
  await follow(link(`${demo.origin}/api/v1/login`));
  await fill({ username: 'ash', password: 'correct horse' });
  await button('Create').click();
  await page.locator('.status', { hasText: '201' }).waitFor();
}

test('links lead from the root to a list, a row, a related row and back', async () => {
  await open('');
  for (const route of ['posts', 'posts/growing-ash', 'users/1'])
    await follow(link(`${demo.origin}/api/v1/${route}`));
  expect(await shown()).toEqual((await demo.get('/users/1')).body);
  await follow(page.locator('header').getByRole('link', { name: 'User' }));
  expect(await page.title()).toBe('User list');
});

test('pages turn both ways', async () => {
  await open('/users?page_size=3');
  await follow(link('Next'));
  expect(await names()).toEqual(['elm']);
  await follow(link('Previous'));
  expect(await names()).toEqual(['ash', 'birch', 'cedar']);
});

test('search, ordering and filters combine, start from the first page, and are remembered', async () => {
  await open('/users?page=2&page_size=3');
  await page.getByRole('searchbox').fill('h@');
  await page.getByLabel('Ordering').selectOption('age');
  await follow(button('Apply'));
  expect(await names()).toEqual(['birch', 'ash']);
  await page.getByText('Filters').click();
  await page.getByLabel('Age is at least').fill('30');
  await follow(button('Apply'));
  expect(await names()).toEqual(['ash']);
  expect(new URL(page.url()).search).toBe('?page_size=3&search=h%40&ordering=age&age__gte=30');
});

test('a row is created, edited and deleted', async () => {
  await open('/users');
  await list('department').selectOption({ label: 'Backend' });
  await list('roles').selectOption([{ label: 'Author' }, { label: 'Editor' }]);
  await list('level').selectOption({ label: 'VIP' });
  await fill({ username: '<i>fir', password: 'long enough', bornOn: '2000-02-29' });
  await follow(button('Create'));
  const created = await shown();
  expect(created).toMatchObject({ username: '<i>fir', level: 2, age: 18, department: 1, roles: [1, 2] });
  expect(page.url()).toBe(created.url);

  await list('department').selectOption('');
  await list('roles').selectOption([]);
  await fill({ age: '40', bornOn: '' });
  await follow(button('Save'));
  expect(await shown()).toMatchObject({ level: 2, age: 40, bornOn: null, department: null, roles: [] });

  page.once('dialog', (dialog) => dialog.accept());
  await follow(button('Delete'));
  expect(await page.title()).toBe('User list');
  expect((await demo.get(created.url)).status).toBe(404);
});

test('errors stand beside their fields, and the first is brought into view', async () => {
  await page.setViewportSize({ width: 380, height: 500 });
  await open('/users');
  await fill({ username: 'admin', age: '-1' });
  await button('Create').click();
  expect(await errorsOf('username').textContent()).toBe('That name is reserved.');
  expect([await errorsOf('password').count(), await errorsOf('age').count()]).toEqual([1, 1]);
  expect(await page.locator(':focus').getAttribute('name')).toBe('username');
  const { y } = await errorsOf('username').boundingBox();
  expect(y > 0 && y < 500).toBe(true);

  await fill({ username: 'oak', age: '', password: 'long enough', passwordConfirm: 'another one' });
  await button('Create').click();
  expect(await page.getByRole('alert').getByRole('listitem').textContent()).toBe('The passwords differ.');
  expect(await errorsOf('username').count()).toBe(0);
});

test('nested rows are edited as JSON, and a changed key moves the page', async () => {
  await open('/posts/growing-elm');
  await fill({ comments: '[{' });
  await button('Save').click();
  expect(await errorsOf('comments').textContent()).toContain('JSON');
  await fill({ comments: '[{ "text": "" }]' });
  await button('Save').click();
  await errorsOf('comments').filter({ hasText: '0.text: ' }).waitFor();
  await fill({ comments: '[{ "text": "Fine." }]', slug: 'elms' });
  await follow(button('Save'));
  expect(page.url()).toBe(`${demo.origin}/api/v1/posts/elms`);
  expect((await shown()).comments).toMatchObject([{ text: 'Fine.' }]);
});

test("an edit does not overwrite someone else's, and a protected row stays", async () => {
  await open('/posts/growing-birch');
  await demo.patch('/posts/growing-birch', { content: 'Theirs.' });
  await fill({ content: 'Mine.' });
  await button('Save').click();
  await errorsOf('').waitFor();
  expect((await demo.get('/posts/growing-birch')).body.content).toBe('Theirs.');

  await open('/users/1');
  page.once('dialog', (dialog) => dialog.accept());
  await button('Delete').click();
  expect(await errorsOf('').textContent()).toBe((await demo.delete('/users/1')).body.detail.message);
});

test("signing in opens one's own notes, in either version", async () => {
  expect((await open('/notes')).status()).toBe(401);
  await signIn();
  await open('/notes');
  expect((await shown()).results).toMatchObject([{ title: 'Spring' }]);

  await page.goto(`${demo.origin}/api/v2/notes`);
  await button('Create').click();
  await errorsOf('heading').waitFor();
  await fill({ heading: 'Autumn' });
  await follow(button('Create'));
  expect(await shown()).toMatchObject({ code: 0, data: { heading: 'Autumn' } });
});

test("a picture is uploaded to one's own profile alone", async () => {
  await signIn();
  await open('/profiles/birch');
  expect(await page.locator('form.write').count()).toBe(0);
  await open('/profiles/ash');
  await control('avatar').setInputFiles({ name: 'me.png', mimeType: 'image/png', buffer: PNG });
  await follow(button('Save'));
  const stored = await fetch((await shown()).avatar);
  expect(Buffer.from(await stored.arrayBuffer())).toEqual(PNG);
});

test.each(['', '/users', '/posts/growing-ash'])('/api/v1%s fits a narrow screen', async (route) => {
  await page.setViewportSize({ width: 340, height: 700 });
  await open(route);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(340);
});
