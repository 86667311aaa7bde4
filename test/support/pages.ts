import { expect } from 'vitest';

/** The rows of every page from `path` on, by the `next` links. Checks that the `previous` links give the same pages. */
export async function walk(app, path) {
  const pages = [];
  for (let link = path; link; link = pages.at(-1).next) {
    const { status, body } = await app.get(link);
    if (status !== 200 || pages.length > 100)
      throw new Error(`Page ${pages.length + 1} of ${path} is a ${status}.`);
    pages.push(body);
  }
  for (const [index, { previous }] of pages.entries()) {
    if (index) expect((await app.get(previous)).body.results).toEqual(pages[index - 1].results);
  }
  return pages.flatMap(({ results }) => results);
}
