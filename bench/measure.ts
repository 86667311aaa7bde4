import assert from 'node:assert/strict';

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}

export type Contenders<T> = Readonly<Record<string, () => T | Promise<T>>>;

/** Each contender's median. They take turns, in an order that rotates, so that drift falls on all alike. */
export async function interleave(
  contenders: Contenders<number>,
  rounds: number,
  warmUps: number,
): Promise<Record<string, number>> {
  const entries = Object.entries(contenders).map(([name, sample]) => ({
    name,
    sample,
    values: [] as number[],
  }));
  for (let round = -warmUps; round < rounds; round++) {
    const first = Math.abs(round) % entries.length;
    for (const { sample, values } of [...entries.slice(first), ...entries.slice(0, first)]) {
      const value = await sample();
      if (round >= 0) values.push(value);
    }
  }
  return Object.fromEntries(entries.map(({ name, values }) => [name, median(values)]));
}

/** Milliseconds for one run, over several: one alone would often leave its garbage to the next contender. */
export async function timeOf(work: () => unknown, milliseconds = 100): Promise<number> {
  const start = performance.now();
  let runs = 0;
  do {
    await work();
    runs++;
  } while (performance.now() - start < milliseconds);
  return (performance.now() - start) / runs;
}

/** Fails unless every contender gives what the first one does, as JSON and whatever the order of its keys. */
export async function assertSame(contenders: Contenders<unknown>): Promise<void> {
  let expected: unknown;
  for (const [name, work] of Object.entries(contenders)) {
    const output = await work();
    const result: unknown = JSON.parse(typeof output === 'string' ? output : JSON.stringify(output));
    assert.deepEqual(result, (expected ??= result), `The output of ${name} differs from the others.`);
  }
}

export const OURS = 'nest-serializers';

export function print(work: string, text: string): void {
  console.log(`  ${work.padEnd(44)}${text}`);
}

/** Prints the medians, and how many times as fast as each peer we are. */
export function report(work: string, unit: 'ms' | '/s', medians: Readonly<Record<string, number>>): void {
  const ours = medians[OURS] ?? NaN;
  const figure = (value: number): string => `${Number(value.toPrecision(3))} ${unit}`;
  const peers = Object.entries(medians)
    .filter(([name]) => name !== OURS)
    .map(
      ([name, value]) =>
        `${name} ${figure(value)} (×${(unit === 'ms' ? value / ours : ours / value).toFixed(2)})`,
    );
  print(work, [`ours ${figure(ours)}`, ...peers].join(' | '));
}

export async function race(work: string, contenders: Contenders<unknown>): Promise<void> {
  await assertSame(contenders);
  const timed = Object.entries(contenders).map(([name, run]) => [name, () => timeOf(run)] as const);
  report(work, 'ms', await interleave(Object.fromEntries(timed), 21, 4));
}
