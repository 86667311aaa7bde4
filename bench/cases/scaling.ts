import assert from 'node:assert/strict';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { NestFactory } from '@nestjs/core';
import { Serializers } from 'nest-serializers';
import { appModule, NewTrackDto, TrackDto } from '../apps/ours.js';
import { connect, seed } from '../database.js';
import { interleave, print } from '../measure.js';

const SIZES = [1000, 10_000] as const;

/** All that the work puts on the heap, which its peak cannot pass. A peak itself depends on when the collector runs. */
export async function allocatedBy(work: () => Promise<unknown>): Promise<number> {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  await work();
  const growth = getHeapStatistics().used_heap_size - before;
  const freed = profiler
    .stop()
    .statistics.map(
      ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
    );
  return freed.reduce((sum, bytes) => sum + bytes, growth) / 2 ** 20;
}

async function elapsed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** `prepare` is not measured. It gives the work for a size. */
export async function compare(
  label: string,
  rounds: number,
  prepare: (size: number) => Promise<() => Promise<unknown>>,
  sizes: readonly [number, number] = SIZES,
): Promise<void> {
  const figures: string[] = [];
  for (const [unit, measure] of [
    ['ms', elapsed],
    ['MiB allocated', allocatedBy],
  ] as const) {
    const at = (size: number) => async () => measure(await prepare(size));
    const { small, large } = await interleave({ small: at(sizes[0]), large: at(sizes[1]) }, rounds, 2);
    figures.push(
      `${small.median.toFixed(1)} → ${large.median.toFixed(1)} ${unit} (×${large.over(small).toFixed(1)})`,
    );
  }
  print(`${label}, ${sizes.join(' → ')} rows`, figures.join(' | '));
}

export async function scaling(url: string): Promise<void> {
  const seeded = 10_000;
  await seed(url, seeded);
  const prisma = connect(url);
  const app = await NestFactory.createApplicationContext(
    appModule(prisma, { limits: { listItems: seeded } }),
  );
  const [tracks, newTracks] = [app.get(Serializers).of(TrackDto), app.get(Serializers).of(NewTrackDto)];
  await compare('Reading', 31, (take) =>
    Promise.resolve(async () => JSON.stringify(await tracks.serialize(await tracks.findMany({ take })))),
  );
  await compare('Creating', 7, async (length) => {
    await prisma.track.deleteMany({ where: { id: { gt: seeded } } });
    const input = Array.from({ length }, (_, index) => ({
      code: `N-${index}`,
      name: 'New',
      milliseconds: index,
      unitPrice: '0.99',
      album: 1 + Math.floor(index / 10),
    }));
    return async () => {
      const result = await newTracks.validate(input, { many: true });
      assert(result.valid);
      return JSON.stringify(await newTracks.serialize(await newTracks.save(result.data)));
    };
  });
  await app.close();
  await prisma.$disconnect();
}
