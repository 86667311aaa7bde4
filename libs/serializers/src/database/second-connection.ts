import type { Client } from './client.js';
import { databaseErrorOf } from './errors.js';
import { type Connection, type PrismaRequest, secondEngine, type SecondEngine } from './internals.js';
import { prepareToRead } from './sqlite-file.js';

/** Whether a query only reads. Raw SQL that looks as if it did, but writes, is refused by the second connection. */
export function isRead({ action, args }: PrismaRequest): boolean {
  if (action !== 'queryRaw') return /^(?:find|count$|aggregate$|groupBy$)/.test(action);
  return typeof args?.query === 'string' && /^\s*(?:SELECT|WITH)\b/i.test(args.query);
}

async function prepare(connection: Connection): Promise<void> {
  if (!(await prepareToRead(connection))) throw new Error('A database in memory has only one connection.');
}

/** One more connection to the SQLite file of a client, which reads what has been committed. It opens when first used. */
export class SecondConnection {
  private engine: SecondEngine | undefined;
  private isClosed = false;
  private readonly underWay = new Set<Promise<unknown>>();

  constructor(private readonly client: Client) {}

  /** The result of a read. If there is none, the read is for the client's own connection. */
  async tryRead(request: PrismaRequest): Promise<{ readonly result: unknown } | undefined> {
    if (this.isClosed) return undefined;
    this.engine ??= secondEngine(this.client, (connection) =>
      prepare(connection).catch((error: unknown) => {
        this.isClosed = true;
        throw error;
      }),
    );
    const sent = this.engine.request(request);
    this.underWay.add(sent);
    try {
      return { result: await sent };
    } catch (error) {
      const kind = databaseErrorOf(error)?.kind;
      if (kind === 'missing') throw error;
      // Outside WAL mode a large write locks readers out until it ends, and libsql's connection is unsound after that.
      if (kind === 'busy') this.isClosed = true;
      return undefined;
    } finally {
      this.underWay.delete(sent);
    }
  }

  /** Takes no further read, and closes once those that it has are done. */
  close(): void {
    const { engine } = this;
    this.isClosed = true;
    this.engine = undefined;
    if (engine) void Promise.allSettled(this.underWay).then(() => engine.stop().catch(() => undefined));
  }
}
