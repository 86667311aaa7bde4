import {
  booksControllerCreate,
  booksControllerPartialUpdate,
  ordersControllerCreate,
  plainControllerCreate,
} from './hey';
import { formDataBodySerializer } from './hey/client';
import { client } from './hey/client.gen';

client.setConfig({ baseUrl: process.env.API });
const book = { title: 'Elm', price: '2.5', author: 1, meta: { a: [1] }, words: ['a,b', 'c'] };
const chapters = [{ title: 'One' }, { title: 'Two' }];

const created = await booksControllerCreate({
  body: { ...book, chapters, cover: new File(['png'], 'a.png') },
  ...formDataBodySerializer,
  headers: { 'Content-Type': null },
  throwOnError: true,
});
const answers = [
  created,
  await booksControllerPartialUpdate({
    path: { id: created.data.id },
    body: { chapters: [{ title: 'Only' }] },
  }),
  await plainControllerCreate({ body: { ...book, chapters } }),
  await ordersControllerCreate({ body: { ...book, chapters } }),
  await ordersControllerCreate({ body: [{ ...book, chapters }] }),
];
console.log(JSON.stringify(answers.map(({ data }) => data)));
