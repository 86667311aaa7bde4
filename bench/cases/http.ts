import { Agent, request } from 'node:http';
import { isSqlite, type Layout, seed } from '../database.js';
import { assertSame, interleave, OURS, report } from '../measure.js';
import { startChild } from '../processes.js';
import { seedProjects, TENANTS } from '../projects.js';

const CONNECTIONS = 4;
const ROUND_MILLISECONDS = 300;
const agent = new Agent({ keepAlive: true });

interface Work {
  readonly label: string;
  readonly peers: readonly string[];
  readonly isList?: boolean;
  readonly method?: 'POST' | 'PATCH';
  readonly path: (count: number) => string;
  readonly body?: (count: number) => object;
}

function send(origin: string, { method, path, body }: Work, count: number): Promise<Buffer[]> {
  return new Promise((resolve, reject) => {
    const options = {
      agent,
      method: method ?? 'GET',
      headers: { host: 'localhost', 'content-type': 'application/json', 'x-tenant': count % TENANTS },
    };
    request(origin + path(count), options, (response) => {
      const chunks: Buffer[] = [];
      response.on('data', (chunk: Buffer) => chunks.push(chunk));
      response.on('end', () => {
        if (response.statusCode === (method === 'POST' ? 201 : 200)) resolve(chunks);
        else reject(new Error(`${path(count)}: ${Buffer.concat(chunks).toString()}`));
      });
    })
      .on('error', reject)
      .end(body && JSON.stringify(body(count)));
  });
}

let sent = 0;

async function rateOf(origin: string, work: Work): Promise<number> {
  const [start, before] = [performance.now(), sent];
  const connection = async (): Promise<void> => {
    while (performance.now() - start < ROUND_MILLISECONDS) await send(origin, work, ++sent);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  return ((sent - before) * 1000) / (performance.now() - start);
}

async function compare(url: string, layout: Layout, work: Work): Promise<void> {
  await seed(url, 3503, layout);
  const names = [OURS, ...work.peers];
  const servers = await Promise.all(
    names.map((name) => startChild<string>('server.js', [name === OURS ? 'ours' : name, url])),
  );
  const each = <T>(run: (origin: string) => Promise<T>) =>
    Object.fromEntries(servers.map(({ first }, index) => [names[index] ?? '', () => run(first)]));
  await assertSame(
    each(async (origin) => {
      // Each writes the same row, so each starts from the same data.
      if (work.body) await seed(url, 3503, layout);
      return Buffer.concat(await send(origin, work, 0)).toString();
    }),
  );
  report(
    work.label,
    '/s',
    await interleave(
      each((origin) => rateOf(origin, work)),
      31,
      // V8 takes some 10,000 requests to compile all that one runs. A list spends most of its time in loops.
      work.isList ? 25 : 100,
    ),
  );
  for (const server of servers) await server.stop();
}

/** Only PostgreSQL has these. */
const joining = (url: string): string[] => (isSqlite(url) ? [] : ['relation-joins']);
const prepared = (url: string): string[] =>
  isSqlite(url) ? [] : ['ours-prepared', 'drizzle', 'bare-driver'];

export async function lists(url: string): Promise<void> {
  const pages = [
    [20, 'shared'],
    [100, 'shared'],
    [1000, 'shared'],
    [1000, 'scattered'],
  ] as const;
  for (const [size, layout] of pages) {
    await compare(url, layout, {
      label: `GET ${size} rows, relations ${layout}`,
      peers: [
        'hand-written',
        ...joining(url),
        ...prepared(url),
        ...(size === 100 ? ['class-transformer'] : []),
      ],
      isList: true,
      path: () => `/tracks?page_size=${size}`,
    });
  }
}

export function row(url: string): Promise<void> {
  return compare(url, 'shared', {
    label: 'GET one row',
    peers: ['hand-written', ...joining(url), ...prepared(url)],
    path: (count) => `/tracks/${1 + (count % 3503)}`,
  });
}

export async function parents(url: string): Promise<void> {
  await seedProjects(url);
  return compare(url, 'shared', {
    label: "GET 20 of a tenant's projects",
    peers: ['hand-written', ...joining(url)],
    isList: true,
    path: () => '/projects?page_size=20',
  });
}

export function patch(url: string): Promise<void> {
  return compare(url, 'shared', {
    label: 'PATCH one row',
    peers: ['hand-written', ...joining(url)],
    method: 'PATCH',
    path: (count) => `/tracks/${1 + (count % 3503)}`,
    body: (count) => ({ name: `Renamed ${count}` }),
  });
}

export function create(url: string): Promise<void> {
  return compare(url, 'shared', {
    label: 'POST one row',
    peers: ['hand-written'],
    method: 'POST',
    path: () => '/tracks',
    body: (count) => ({
      code: `N-${count}`,
      name: `New ${count}`,
      milliseconds: 200_000,
      unitPrice: '0.99',
      album: 1 + (count % 300),
    }),
  });
}
