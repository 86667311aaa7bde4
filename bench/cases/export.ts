import assert from 'node:assert/strict';
import { seed } from '../database.js';
import { print } from '../measure.js';
import { startChild } from '../processes.js';

/** The peak resident memory of a new server that exports this many rows, in MiB. */
async function peakFor(url: string, rows: number): Promise<number> {
  await seed(url, rows);
  const server = await startChild<string>('server.js', ['ours', url]);
  const { body } = await fetch(`${server.first}/tracks?format=csv`);
  let lines = 0;
  for await (const chunk of body as AsyncIterable<Uint8Array>) {
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  }
  assert.equal(lines, rows + 1);
  const peak = (await server.ask()) as number;
  await server.stop();
  return peak / 2 ** 20;
}

export async function exporting(url: string): Promise<void> {
  const [small, large] = [await peakFor(url, 100_000), await peakFor(url, 1_000_000)];
  print(
    'CSV export, 100000 → 1000000 rows',
    `${small.toFixed(0)} → ${large.toFixed(0)} MiB at the peak (×${(large / small).toFixed(2)})`,
  );
}
