import { setTimeout as sleep } from 'node:timers/promises';

/** What a large request gave. */
export interface Outcome {
  readonly status: number;
  readonly body: unknown;
  /** The seconds that it took, and the longest that other clients waited meanwhile. */
  readonly text: string;
}

const seconds = (milliseconds: number): string => `${(milliseconds / 1000).toFixed(2)} s`;

const SMALL_WRITE = {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ title: 'Small', comments: [] }),
};

/** Sends a small request again and again, and gives the longest that one took. */
async function longestWait(
  finished: AbortSignal,
  pause: number,
  url: string,
  init?: RequestInit,
): Promise<string> {
  let longest = 0;
  while (!finished.aborted) {
    const asked = performance.now();
    const response = await fetch(url, init);
    const answer = await response.text();
    if (!response.ok) throw new Error(answer);
    longest = Math.max(longest, performance.now() - asked);
    await sleep(pause);
  }
  return seconds(longest);
}

/** Sends a request to the tasks' app, while another client keeps reading one row. Beside a write, a third keeps creating one. */
export async function sendBesideOthers(base: string, path: string, init?: RequestInit): Promise<Outcome> {
  const finished = new AbortController();
  const reading = longestWait(finished.signal, 20, `${base}/labels/1`);
  const writing = init?.body ? longestWait(finished.signal, 50, `${base}/tasks`, SMALL_WRITE) : undefined;
  const start = performance.now();
  const response = await fetch(base + path, init);
  const answer = await response.text();
  const took = seconds(performance.now() - start);
  finished.abort();
  const waits = `a read waits ${await reading}${writing ? `, a write ${await writing}` : ''}`;
  return {
    status: response.status,
    body: JSON.parse(answer),
    text: `${response.status} in ${took} | ${waits}`,
  };
}
