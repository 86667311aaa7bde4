import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { beforeAll, expect, test } from 'vitest';
import { useBookshop } from '../bookshop.js';
import { useTab } from '../browser.js';

const { app, db } = useBookshop((nest) => {
  const document = SwaggerModule.createDocument(nest, new DocumentBuilder().build());
  SwaggerModule.setup('docs', nest, document, {
    swaggerOptions: { validatorUrl: null, tryItOutEnabled: true },
  });
});
const tab = useTab(() => app.url);
beforeAll(() => db.prisma.author.create({ data: { name: 'Ann' } }));

/** Sends the example of a POST as Swagger UI makes it, after `change` has had its turn. */
async function execute(path, type, change) {
  const { page } = tab;
  await page.goto(`${app.url}/docs`);
  const block = page.locator('.opblock-post', { has: page.locator(`[data-path="${path}"]`) });
  await block.locator('.opblock-summary-control').click();
  await block.getByLabel('Request content type').selectOption(type);
  // A change of type carries the form's texts over, as if the user had typed them.
  const reset = tab.button('Reset', block);
  if (await reset.count()) await reset.click();
  await change?.(block);
  const [response] = await Promise.all([
    page.waitForResponse(app.url + path),
    tab.button('Execute', block).click(),
  ]);
  return { status: response.status(), body: await response.json() };
}

test.each([
  ['/books', 'application/json'],
  ['/books', 'multipart/form-data'],
  ['/orders', 'application/json'],
  ['/plain', 'multipart/form-data'],
  ['/plain', 'application/x-www-form-urlencoded'],
])('the untouched example of POST %s as %s is taken', async (path, type) => {
  const { status, body } = await execute(path, type);
  expect(body).toMatchObject({
    words: ['string'],
    author: 1,
    sequel: null,
    labels: [],
    chapters: [{ title: 'string' }],
  });
  expect([status, Number(body.price)]).toEqual([201, 1.5]);
});

test('a list in multipart keeps its items apart', async () => {
  const { body } = await execute('/books', 'multipart/form-data', async (block) => {
    const row = block.locator('[data-property-name="words"]');
    await row.getByRole('button', { name: /Add string item/ }).click();
    for (const [index, word] of ['a', 'b'].entries()) {
      await row.getByRole('textbox').nth(index).fill(word);
      // Swagger UI takes a change only after a pause.
      await tab.page.waitForTimeout(700);
    }
  });
  expect(body.words).toEqual(['a', 'b']);
});
