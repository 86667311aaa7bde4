import {
  booksControllerCreate,
  booksControllerPartialUpdate,
  ordersControllerCreate,
  plainControllerCreate,
} from './orval/api';

const book = { title: 'Elm', price: '2.5', author: 1, meta: { a: [1] }, words: ['a,b', 'c'] };
const chapters = [{ title: 'One' }, { title: 'Two' }];

const created = await booksControllerCreate({ ...book, chapters, cover: new File(['png'], 'a.png') });
if (created.status !== 201) throw new Error(JSON.stringify(created.data));
const changed = await booksControllerPartialUpdate(created.data.id, { chapters: [{ title: 'Only' }] });
const answers = [
  created,
  changed,
  await plainControllerCreate({ ...book, chapters }),
  await ordersControllerCreate({ ...book, chapters }),
  await ordersControllerCreate([{ ...book, chapters }]),
];
console.log(JSON.stringify(answers.map(({ data }) => data)));
