// Tasks with comments and labels, and the ways in which a client changes them.
import type { PrismaClient } from './generated/prisma/client.js';

export interface Comment {
  readonly id?: number;
  readonly position: number;
  readonly text: string;
}

export const times = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));
export const newComments = (count: number): Comment[] =>
  times(count, (position) => ({ position, text: 'New' }));

/** What each update sends for a task that has these comments. */
export const UPDATES: Readonly<Record<string, (stored: Comment[]) => object>> = {
  'Sending back': (comments) => ({ comments }),
  'Changing all': (stored) => ({
    comments: stored.map((each) => ({ ...each, text: `No. ${each.position}` })),
  }),
  'Replacing all': ({ length }) => ({ comments: newComments(length) }),
  Reordering: (stored) => ({
    comments: stored.map((each) => ({ ...each, position: (each.position + 1) % stored.length })),
  }),
  Connecting: ({ length }) => ({ labels: times(length, (index) => index + 1) }),
  'Deleting all': () => ({ comments: [] }),
};

function tables(url: string): string[] {
  const key = `id ${url.startsWith('file:') ? 'INTEGER' : 'SERIAL'} PRIMARY KEY`;
  const toTask = 'INTEGER NOT NULL REFERENCES "Task" ON DELETE CASCADE';
  return [
    ...['_LabelToTask', 'Label', 'Comment', 'Task'].map((table) => `DROP TABLE IF EXISTS "${table}"`),
    `CREATE TABLE "Task" (${key}, title TEXT NOT NULL)`,
    `CREATE TABLE "Comment" (${key}, position INTEGER NOT NULL, text TEXT NOT NULL, "taskId" ${toTask},
      UNIQUE ("taskId", position))`,
    'CREATE TABLE "Label" (id INTEGER PRIMARY KEY)',
    `CREATE TABLE "_LabelToTask" ("A" INTEGER NOT NULL REFERENCES "Label", "B" ${toTask}, PRIMARY KEY ("A", "B"))`,
    'CREATE INDEX "_LabelToTask_B_index" ON "_LabelToTask" ("B")',
  ];
}

/** Makes the empty tables, and some labels. */
export async function seedTasks(prisma: PrismaClient, url: string, labels: number): Promise<void> {
  if (url.startsWith('file:')) await prisma.$queryRawUnsafe('PRAGMA journal_mode = WAL');
  for (const sql of tables(url)) await prisma.$executeRawUnsafe(sql);
  await prisma.label.createMany({ data: times(labels, (index) => ({ id: index + 1 })) });
}
