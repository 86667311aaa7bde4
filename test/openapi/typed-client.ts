// Compiled and run by client.spec.ts, beside the types that it generates from the demo's document.
import createClient from 'openapi-fetch';
import type { paths } from './api.js';

const api = createClient<paths>({ baseUrl: process.argv[2] });

const page = await api.GET('/api/v1/users', { params: { query: { age__gte: 30, ordering: '-age' } } });
const { data: user } = await api.POST('/api/v1/users', {
  body: { username: 'fir', password: 'long enough', level: 2, department: 1, roles: [1] },
});
if (!user) throw new Error('The user was not created.');
const path = { id: user.id };
const patched = await api.PATCH('/api/v1/users/{id}', { params: { path }, body: { department: null } });
const posts = await api.GET('/api/v1/posts', { params: { query: { limit: 1, published: true } } });
const report = await api.GET('/api/v1/reports/users');
const refused = await api.POST('/api/v1/users', { body: { username: 'admin', password: 'long enough' } });
const login = await api.POST('/api/v1/login', { body: { username: 'ash', password: 'correct horse' } });
const notes = await api.GET('/api/v2/notes', { headers: { authorization: `Bearer ${login.data?.token}` } });
const contact = await api.POST('/api/v1/contact', {
  body: { name: 'Fir', email: 'fir@example.com', topic: 'sales', address: null },
});
const deleted = await api.DELETE('/api/v1/users/{id}', { params: { path } });

export function mistakes() {
  // @ts-expect-error A password is required.
  void api.POST('/api/v1/users', { body: { username: 'fir' } });
  // @ts-expect-error There are three levels.
  void api.PATCH('/api/v1/users/{id}', { params: { path }, body: { level: 4 } });
  // @ts-expect-error A password is never shown.
  return user?.password;
}

const prices: string[] | undefined = posts.data?.results.map(({ price }) => price);
console.log(
  JSON.stringify({
    names: page.data?.results.map(({ username }) => username),
    created: [user.username, user.levelText, user.departmentTitle],
    patched: patched.data?.departmentTitle,
    prices,
    office: report.data?.[0]?.department?.office?.name,
    refused: Object.keys(refused.error ?? {}),
    headings: notes.data?.data.results.map(({ heading }) => heading),
    topic: contact.response.status,
    deleted: deleted.response.status,
  }),
);
