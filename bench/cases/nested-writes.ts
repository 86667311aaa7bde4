import assert from 'node:assert/strict';
import { NestFactory } from '@nestjs/core';
import { Serializers } from 'nest-serializers';
import { appModule, TaskDto } from '../apps/tasks.js';
import { connect } from '../database.js';
import { interleave, print } from '../measure.js';
import { newComments, seedTasks, times, UPDATES } from '../tasks.js';
import { allocatedBy } from './scaling.js';

const TASKS = 10;
/** The comments or labels of each task. */
const [FEW, MANY] = [30, 300];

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
  await seedTasks(prisma, url, MANY);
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
