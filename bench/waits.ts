import { setTimeout as sleep } from 'node:timers/promises';

/** What a large request gave. */
export interface Outcome {
  readonly status: number;
  readonly body: unknown;
  /** The seconds that it took, and the longest that another client waited meanwhile. */
  readonly text: string;
}

const seconds = (milliseconds: number): string => `${(milliseconds / 1000).toFixed(2)} s`;

/** Sends a request to the tasks' app, while another client reads one row again and again. */
export async function sendBesideOthers(base: string, path: string, init?: RequestInit): Promise<Outcome> {
  const finished = new AbortController();
  const keepReading = async (): Promise<number> => {
    let longest = 0;
    while (!finished.signal.aborted) {
      const asked = performance.now();
      await (await fetch(`${base}/labels/1`)).text();
      longest = Math.max(longest, performance.now() - asked);
      await sleep(20);
    }
    return longest;
  };
  const reading = keepReading();
  const start = performance.now();
  const response = await fetch(base + path, init);
  const answer = await response.text();
  const took = seconds(performance.now() - start);
  finished.abort();
  const text = `${response.status} in ${took} | others wait ${seconds(await reading)}`;
  return { status: response.status, body: JSON.parse(answer), text };
}
