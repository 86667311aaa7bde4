import { hashPassword } from '../auth/passwords.js';
import type { Prisma } from '../generated/prisma/client.js';

/** Fills a database that has nothing in it. The users are named after trees, and share one password. */
export async function seed(db: Prisma.TransactionClient): Promise<void> {
  const counts = [
    await db.office.count(),
    await db.department.count(),
    await db.role.count(),
    await db.user.count(),
  ];
  if (counts.some(Boolean)) return;

  const backend = await db.department.create({
    data: { title: 'Backend', office: { create: { name: 'Lisbon' } } },
  });
  const sales = await db.department.create({ data: { title: '销售', office: { create: { name: '上海' } } } });
  const author = await db.role.create({ data: { title: 'Author' } });
  const editor = await db.role.create({ data: { title: 'Editor' } });
  const users = [
    {
      username: 'ash',
      level: 2,
      age: 34,
      departmentId: backend.id,
      roles: { connect: [{ id: author.id }, { id: editor.id }] },
    },
    { username: 'birch', age: 21, departmentId: sales.id, roles: { connect: [{ id: author.id }] } },
    { username: 'cedar', level: 3, age: 58, bornOn: new Date('1968-12-31') },
    { username: 'elm', age: 27, departmentId: backend.id },
  ];
  for (const [index, user] of users.entries()) {
    const { username } = user;
    await db.user.create({
      data: {
        ...user,
        email: `${username}@example.com`,
        password: await hashPassword('correct horse'),
        posts: {
          create: {
            slug: `growing-${username}`,
            title: `Growing ${username} from seed`,
            content: 'Sow in autumn, and wait.',
            published: index < 3,
            publishedAt: index < 3 ? new Date(Date.UTC(2025, index, 15, 9)) : null,
            price: 4.5 * (index + 1),
            comments: { create: [{ text: 'Mine came up in April.' }, { text: '写得很清楚。' }] },
          },
        },
        notes: {
          create: {
            title: 'Spring',
            tasks: {
              create: [
                { number: 1, text: 'Prune' },
                { number: 2, text: 'Mulch' },
              ],
            },
          },
        },
      },
    });
  }
}
