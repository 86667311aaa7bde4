import type { Row } from '../common/types.js';
import { allOf, type Condition } from '../database/conditions.js';
import type { ReadArgs } from '../database/sender.js';
import type { Load } from '../plan/load.js';
import type { Session } from '../session/session.js';
import type { Budget, Slots } from './budget.js';
import { Fetcher, withinRoom } from './fetcher.js';
import { noteExact } from './rounded.js';
import type { Found } from './sql/answer.js';
import { type Extras, readAtOnce, sqlClientOf } from './sql/reader.js';

/**
 * Finds rows with all that a load needs. It sends one SQL statement where that is sure to give what Prisma's queries
 * would, and leaves everything else to a `Fetcher`.
 */
export class Finder {
  /** Reads the same rows by Prisma's queries. */
  readonly fetcher: Fetcher;

  /** The parameters are those of a `Fetcher`. */
  constructor(
    private readonly session: Session,
    private readonly budget?: Budget,
    private readonly slots: Slots = [],
    private readonly countsLinks?: boolean,
  ) {
    this.fetcher = new Fetcher(session, budget, slots, countsLinks);
  }

  /** The rows that match `args`. */
  async find(load: Load, args: ReadArgs): Promise<Row[]> {
    return (await this.findAtOnce(load, args))?.rows ?? this.fetcher.find(load, args);
  }

  /** The row that has these values and meets `where`, and a second one if there is any. */
  async findOne(load: Load, values: Row, where: Condition | undefined): Promise<Row[]> {
    const found = await this.findAtOnce(load, { where: allOf(values, where), take: 2 }, { atMost: 1 });
    return found?.rows ?? this.fetcher.findOne(load, values, where);
  }

  /** What one statement finds for `args`. It gives nothing where the rows have to be read by Prisma's queries. */
  async findAtOnce(load: Load, args: ReadArgs, extras?: Extras): Promise<Found | undefined> {
    const found = await this.ask(load, withinRoom(this.budget, load, args), extras);
    if (!found) return undefined;
    this.budget?.load(load, found.rows.length, this.slots);
    await this.finish(found);
    return found;
  }

  /** Only sends the statement. Whoever uses what it found has to `finish` that. */
  ask(load: Load, args: ReadArgs, extras?: Extras): Promise<Found | undefined> | undefined {
    const client = sqlClientOf(this.session, load.model);
    return client && readAtOnce(this.session, client, load, args, this.budget, extras);
  }

  /** Counts the related rows that a statement has read against the budget, and has Prisma read what it left out. */
  finish({ places, rest }: Found): Promise<void> | undefined {
    const { session, budget } = this;
    for (const { load, slots, rows, count } of places) {
      noteExact(session, load, rows);
      if (count) budget?.load(load, count, [...this.slots, ...slots]);
    }
    const tasks = rest.map(({ load, slots, rows, part, isLong }) => () => {
      const fetcher = new Fetcher(session, budget, [...this.slots, ...slots], isLong || this.countsLinks);
      return 'load' in part ? fetcher.fill(load, part, rows) : fetcher.count(part, rows);
    });
    return tasks.length ? session.database.all(tasks) : undefined;
  }
}
