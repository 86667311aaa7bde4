import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { at } from '../../scripts/lib/steps.mjs';

export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

/** A new tab in Chromium for each test, which fails if the page has an error or asks anything of another origin. */
export function useTab(origin, options = {}) {
  let browser;
  let problems;
  const tab = {
    page: undefined,
    button: (name, within = tab.page) => within.getByRole('button', { name, exact: true }),
    link: (name, within = tab.page) => within.getByRole('link', { name, exact: true }),
    control: (name) => tab.page.locator(`form.write [name="${name}"]`).first(),
    errorsOf: (name, within = tab.page) => within.locator(`[data-errors="${name}"] li`),
    follow: (target) => Promise.all([tab.page.waitForEvent('load'), target.click()]),
    /** The JSON that the page holds. */
    shown: async () => JSON.parse(await tab.page.locator('#json pre').textContent()),
    notice: (text) => tab.page.locator('#notice', { hasText: text }).waitFor(),

    async fill(values) {
      for (const [name, value] of Object.entries(values)) await tab.control(name).fill(value);
    },

    /** Types into a type-ahead, and clicks a choice. */
    async pick(input, typed, label = typed) {
      await input.fill(typed);
      await tab.page.getByRole('listbox').getByRole('option', { name: label }).first().click();
    },

    /** What axe finds wrong with the page as it is now. */
    async violations() {
      await tab.page.evaluate(readFileSync(at('node_modules/axe-core/axe.min.js'), 'utf8'));
      const { violations } = await tab.page.evaluate('axe.run({ preload: false })');
      return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html.slice(0, 120))}`);
    },
  };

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
    const page = (tab.page = await browser.newPage(options));
    page.setDefaultTimeout(Number(process.env.TEST_PATIENCE ?? 30_000));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => {
      // The browser logs every 4xx, and some tests ask for one.
      const isExpected = /status of (?:400|401|404|405|409|412)/.test(message.text());
      if (['error', 'warning'].includes(message.type()) && !isExpected) problems.push(message.text());
    });
    await page.route(
      (url) => url.origin !== origin(),
      (route) => {
        problems.push(`A request to ${route.request().url()}`);
        return route.abort();
      },
    );
  });
  afterEach(async () => {
    await tab.page.close();
    expect(problems).toEqual([]);
  });
  return tab;
}
