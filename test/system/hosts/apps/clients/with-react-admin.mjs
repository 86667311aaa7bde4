import { createRequire } from 'node:module';

const { default: drfProvider } = createRequire(import.meta.url)('ra-data-django-rest-framework');
const provider = drfProvider(process.env.API);
const page = { pagination: { page: 1, perPage: 2 }, sort: { field: 'name', order: 'DESC' }, filter: {} };

const made = [];
for (const name of ['Ra 1', 'Ra 2', 'Ra 3'])
  made.push((await provider.create('authors', { data: { name } })).data.id);
const answers = {
  list: await provider.getList('authors', { ...page, filter: { q: 'Ra' } }),
  updated: await provider.update('authors', { id: made[0], data: { name: 'Changed' } }),
  many: await provider.getMany('authors', { ids: made.slice(0, 2) }),
  referring: await provider.getManyReference('books', { ...page, target: 'author', id: made[0] }),
  deleted: await provider.deleteMany('authors', { ids: made }),
  gone: await provider.getOne('authors', { id: made[0] }).catch(({ status }) => status),
};
console.log(JSON.stringify(answers));
