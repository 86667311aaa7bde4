import { connect } from '../database.js';
import { print } from '../measure.js';
import { startChild } from '../processes.js';
import { seedTasks } from '../tasks.js';
import { sendBesideOthers } from '../waits.js';

const numbers = (count: number): string =>
  `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`;

/** The reads that cost most within the limits, from a server whose heap has 512 MB. The tables grow after it has started. */
export async function largeReads(url: string): Promise<void> {
  const prisma = connect(url);
  await seedTasks(prisma, url, 1);
  const server = await startChild<string>('server.js', ['tasks', url], ['--max-old-space-size=512']);
  for (const sql of [
    `${numbers(5000)} INSERT INTO "Task" SELECT i, 'Task ' || i FROM n`,
    `${numbers(340_000)} INSERT INTO "Comment" SELECT i, i, 'Comment ' || i, 1 + i % 5000 FROM n`,
    'CREATE INDEX comments_of_task ON "Comment" ("taskId")',
    `${numbers(99_000)} INSERT INTO "Label" SELECT i + 1 FROM n`,
    'INSERT INTO "_LabelToTask" SELECT id, 1 FROM "Label"',
  ])
    await prisma.$executeRawUnsafe(sql);
  for (const [label, path] of [
    ['One row with 99,000 links, at first', '/tasks/1'],
    ['The same again', '/tasks/1'],
    ['Searching 345,000 rows for _', '/tasks?search=_&fields=id'],
    ['A page of 1,000 with 68 children each', '/tasks?page_size=1000&omit=labels'],
    ['Past the limit', '/tasks?page_size=1000'],
  ] as const)
    print(label, (await sendBesideOthers(server.first, path)).text);
  print('Peak memory of the server', `${(Number(await server.ask()) / 2 ** 20).toFixed(0)} MiB`);
  await server.stop();
  await prisma.$disconnect();
}
