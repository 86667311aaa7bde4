import assert from 'node:assert/strict';

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}

type Contenders = Readonly<Record<string, () => unknown>>;

/** One contender's figure in each round. */
export class Samples {
  readonly values: number[] = [];

  get median(): number {
    return median(this.values);
  }

  /** The median of each round's own ratio. A shared machine's speed drifts, but little within a round. */
  over(other: Samples): number {
    return median(this.values.map((value, round) => value / (other.values[round] ?? NaN)));
  }

  /** The same for the difference. */
  minus(other: Samples): number {
    return median(this.values.map((value, round) => value - (other.values[round] ?? NaN)));
  }
}

/** The contenders take turns, in an order that rotates, so that drift falls on all alike. */
export async function interleave<Name extends string>(
  contenders: Readonly<Record<Name, () => Promise<number>>>,
  rounds: number,
  warmUps: number,
): Promise<Record<Name, Samples>> {
  const names = Object.keys(contenders) as Name[];
  const samples = Object.fromEntries(names.map((name) => [name, new Samples()])) as Record<Name, Samples>;
  for (let round = -warmUps; round < rounds; round++) {
    const first = Math.abs(round) % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) {
      const value = await contenders[name]();
      if (round >= 0) samples[name].values.push(value);
    }
  }
  return samples;
}

/** Milliseconds for one run, over several: one alone would often leave its garbage to the next contender. */
async function timeOf(work: () => unknown, milliseconds = 100): Promise<number> {
  const start = performance.now();
  let runs = 0;
  do {
    await work();
    runs++;
  } while (performance.now() - start < milliseconds);
  return (performance.now() - start) / runs;
}

/** Fails unless every contender gives what the first one does, as JSON and whatever the order of its keys. */
export async function assertSame(contenders: Contenders): Promise<void> {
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
export function report(work: string, unit: 'ms' | '/s', samples: Readonly<Record<string, Samples>>): void {
  const { [OURS]: ours = new Samples(), ...peers } = samples;
  const figure = ({ median }: Samples): string => `${Number(median.toPrecision(3))} ${unit}`;
  const others = Object.entries(peers).map(
    ([name, peer]) =>
      `${name} ${figure(peer)} (×${(unit === 'ms' ? peer.over(ours) : ours.over(peer)).toFixed(2)})`,
  );
  print(work, [`ours ${figure(ours)}`, ...others].join(' | '));
}

export async function race(work: string, contenders: Contenders, rounds = 41): Promise<void> {
  await assertSame(contenders);
  const timed = Object.entries(contenders).map(([name, run]) => [name, () => timeOf(run)] as const);
  report(work, 'ms', await interleave(Object.fromEntries(timed), rounds, 4));
}
