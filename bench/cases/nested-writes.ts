import assert from 'node:assert/strict';
import { NestFactory } from '@nestjs/core';
import { ModelSerializer, Serializers } from 'nest-serializers';
import { appModule } from '../apps/ours.js';
import { connect } from '../database.js';
import { models } from '../generated/serializers/index.js';
import { interleave, print } from '../measure.js';
import { allocatedBy } from './scaling.js';

const TASKS = 10;
/** The comments or labels of each task. */
const [FEW, MANY] = [30, 300];

class CommentDto extends ModelSerializer(models.Comment, { fields: ['id', 'position', 'text'] }) {}

class TaskDto extends ModelSerializer(models.Task, {
  fields: ['id', 'title', 'comments', 'labels'],
  extra: { comments: { serializer: () => CommentDto } },
}) {}

interface Comment {
  readonly id?: number;
  readonly position: number;
  readonly text: string;
}

const times = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));
const newComments = (count: number): Comment[] => times(count, (position) => ({ position, text: 'New' }));

/** What each update sends for a task that has these comments. */
const UPDATES: Readonly<Record<string, (stored: Comment[]) => object>> = {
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
    `CREATE TABLE "Task" (${key}, title TEXT NOT NULL)`,
    `CREATE TABLE "Comment" (${key}, position INTEGER NOT NULL, text TEXT NOT NULL, "taskId" ${toTask},
      UNIQUE ("taskId", position))`,
    'CREATE TABLE "Label" (id INTEGER PRIMARY KEY)',
    `CREATE TABLE "_LabelToTask" ("A" INTEGER NOT NULL REFERENCES "Label", "B" ${toTask}, PRIMARY KEY ("A", "B"))`,
    'CREATE INDEX "_LabelToTask_B_index" ON "_LabelToTask" ("B")',
  ];
}

/** The processor's time for this process, which other work on the machine hardly moves. It omits a server's. */
async function cpuTimeOf(work: () => Promise<unknown>): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** `prepare` is not measured. It gives the work for a number of rows in each task. */
async function compare(
  label: string,
  prepare: (count: number) => Promise<() => Promise<unknown>>,
): Promise<void> {
  const figures: string[] = [];
  for (const [unit, measure, rounds, warmUps] of [
    ['ms of CPU', cpuTimeOf, 3, 1],
    ['MiB allocated', allocatedBy, 1, 0],
  ] as const) {
    const at = (count: number) => async () => measure(await prepare(count));
    const { small, large } = await interleave({ small: at(FEW), large: at(MANY) }, rounds, warmUps);
    figures.push(
      `${small.median.toFixed(1)} → ${large.median.toFixed(1)} ${unit} (×${large.over(small).toFixed(1)})`,
    );
  }
  print(`${label}, ${TASKS * FEW} → ${TASKS * MANY} nested rows`, figures.join(' | '));
}

export async function nestedWrites(url: string): Promise<void> {
  const prisma = connect(url);
  for (const sql of tables(url)) await prisma.$executeRawUnsafe(sql);
  await prisma.label.createMany({ data: times(MANY, (index) => ({ id: index + 1 })) });
  const app = await NestFactory.createApplicationContext(appModule(prisma));
  const tasks = app.get(Serializers).of(TaskDto);
  const create = async (count: number): Promise<void> => {
    const input = times(TASKS, () => ({ title: 'New', comments: newComments(count) }));
    const result = await tasks.validate(input, { many: true });
    assert(result.valid);
    await tasks.save(result.data);
  };

  await compare('Creating', async (count) => {
    await prisma.task.deleteMany();
    return () => create(count);
  });
  for (const [label, update] of Object.entries(UPDATES))
    await compare(label, async (count) => {
      await prisma.task.deleteMany();
      await create(count);
      const instance = await prisma.task.findMany({ orderBy: { id: 'asc' } });
      const stored = await prisma.task.findMany({ orderBy: { id: 'asc' }, select: { comments: true } });
      const input = stored.map(({ comments }) => update(comments));
      return async () => {
        const result = await tasks.validate(input, { many: true, partial: true, instance });
        assert(result.valid);
        await tasks.save(result.data, { instance });
      };
    });
  await app.close();
  await prisma.$disconnect();
}
