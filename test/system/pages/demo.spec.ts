import { expect, test } from 'vitest';
import { useDemo } from '../../support/demo.js';
import { PNG, useTab } from '../browser.js';

const demo = useDemo();
const tab = useTab(() => demo.origin);
const { button, control, errorsOf, fill, follow, link, notice, pick, shown } = tab;

const open = (route) => tab.page.goto(`${demo.origin}/api/v1${route}`);
const names = async () => (await shown()).results.map(({ username }) => username);

async function signIn() {
  await open('');
  await follow(link(`${demo.origin}/api/v1/login`));
  await fill({ username: 'ash', password: 'correct horse' });
  await button('Create').click();
  await notice('"token"');
}

test('links lead from the root to a list, a row, a related row and back', async () => {
  await open('');
  await follow(link(`${demo.origin}/api/v1/posts`));
  await follow(link('Open').and(tab.page.locator('[href$="/growing-ash"]')));
  await follow(link('users/1', tab.page.locator('.record')).first());
  expect(await shown()).toEqual((await demo.get('/users/1')).body);
  await follow(tab.page.locator('header').getByRole('link', { name: 'User' }));
  expect(await tab.page.title()).toBe('User list');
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
  await tab.page.getByRole('searchbox').fill('h@');
  await tab.page.getByLabel('Ordering').selectOption('age');
  await follow(button('Apply'));
  expect(await names()).toEqual(['birch', 'ash']);
  await tab.page.getByText('Filters').click();
  await tab.page.getByLabel('Age is at least').fill('30');
  await follow(button('Apply'));
  expect(await names()).toEqual(['ash']);
  expect(new URL(tab.page.url()).search).toBe('?page_size=3&search=h%40&ordering=age&age__gte=30');
});

test('a row is created, edited and deleted', async () => {
  await open('/users');
  await pick(control('department'), 'Backend');
  for (const role of ['Author', 'Editor']) await pick(control('roles'), role);
  await control('level').selectOption({ label: 'VIP' });
  await fill({ username: '<i>fir', password: 'long enough', bornOn: '2000-02-29' });
  await follow(button('Create'));
  await notice('Created.');
  const created = await shown();
  expect(created).toMatchObject({ username: '<i>fir', level: 2, age: 18, department: 1, roles: [1, 2] });
  expect(tab.page.url()).toBe(created.url);

  for (const name of ['Backend', 'Author', 'Editor']) await button(`Remove ${name}`).click();
  await fill({ age: '40', bornOn: '' });
  await button('Save').click();
  await notice('Saved.');
  expect(await shown()).toMatchObject({ level: 2, age: 40, bornOn: null, department: null, roles: [] });

  tab.page.once('dialog', (dialog) => dialog.accept());
  await follow(button('Delete'));
  await notice('Deleted.');
  expect(await tab.page.title()).toBe('User list');
  expect((await demo.get(created.url)).status).toBe(404);
});

test('errors stand beside their fields, and the first is brought into view', async () => {
  await tab.page.setViewportSize({ width: 380, height: 500 });
  await open('/users');
  await fill({ username: 'admin', age: '-1' });
  await button('Create').click();
  expect(await errorsOf('username').textContent()).toBe('That name is reserved.');
  expect([await errorsOf('password').count(), await errorsOf('age').count()]).toEqual([1, 1]);
  expect(await tab.page.locator(':focus').getAttribute('name')).toBe('username');
  const { y } = await errorsOf('username').boundingBox();
  expect(y > 0 && y < 500).toBe(true);

  await fill({ username: 'oak', age: '', password: 'long enough', passwordConfirm: 'another one' });
  await button('Create').click();
  expect(await errorsOf('').textContent()).toBe('The passwords differ.');
  expect(await errorsOf('username').count()).toBe(0);
});

test('a changed key moves the page', async () => {
  await open('/posts/growing-elm');
  await fill({ slug: 'elms' });
  await follow(button('Save'));
  expect(tab.page.url()).toBe(`${demo.origin}/api/v1/posts/elms`);
});

test("an edit does not overwrite someone else's, and a protected row stays", async () => {
  await open('/posts/growing-birch');
  await demo.patch('/posts/growing-birch', { content: 'Theirs.' });
  await fill({ content: 'Mine.' });
  await button('Save').click();
  await errorsOf('').waitFor();
  expect((await demo.get('/posts/growing-birch')).body.content).toBe('Theirs.');

  await open('/users/1');
  tab.page.once('dialog', (dialog) => dialog.accept());
  await button('Delete').click();
  expect(await errorsOf('').textContent()).toBe((await demo.delete('/users/1')).body.detail.message);
});

test("signing in opens one's own notes, in either version", async () => {
  expect((await open('/notes')).status()).toBe(401);
  await follow(link('Go to the sign-in page'));
  await fill({ username: 'ash', password: 'correct horse' });
  await follow(button('Create'));
  expect(await tab.page.locator('.user').textContent()).toBe('Signed in as ash');
  expect((await shown()).results).toMatchObject([{ title: 'Spring' }]);

  await tab.page.goto(`${demo.origin}/api/v2/notes`);
  await button('Create').click();
  await errorsOf('heading').waitFor();
  await fill({ heading: 'Autumn' });
  await follow(button('Create'));
  expect(await shown()).toMatchObject({ code: 0, data: { heading: 'Autumn' } });
});

test("a picture is uploaded to one's own profile alone", async () => {
  await signIn();
  await open('/profiles/birch');
  expect(await tab.page.locator('form.write').count()).toBe(0);
  await open('/profiles/ash');
  await control('avatar').setInputFiles({ name: 'me.png', mimeType: 'image/png', buffer: PNG });
  await button('Save').click();
  await notice('Saved.');
  const stored = await fetch((await shown()).avatar);
  expect(Buffer.from(await stored.arrayBuffer())).toEqual(PNG);
});

test.each(['', '/users', '/posts/growing-ash'])('/api/v1%s fits a narrow screen', async (route) => {
  await tab.page.setViewportSize({ width: 340, height: 700 });
  await open(route);
  expect(await tab.page.evaluate('document.documentElement.scrollWidth')).toBe(340);
});

test("the README's picture can be taken again", async () => {
  await tab.page.setViewportSize({ width: 1280, height: 860 });
  await signIn();
  await open('/users?page_size=3&ordering=age&omit=roleTitles,levelText,departmentTitle');
  await fill({ username: 'fir' });
  await pick(control('roles'), 'Author');
  await control('department').fill('Back');
  await tab.page.getByRole('listbox').waitFor();
  expect(await tab.violations()).toEqual([]);
  if (process.env.TEST_RECORD) await tab.page.screenshot({ path: 'docs/browsable-api.png' });
});
