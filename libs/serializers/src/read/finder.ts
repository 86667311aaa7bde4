import type { Row } from '../common/types.js';
import { allOf, type Condition } from '../database/conditions.js';
import type { ReadArgs } from '../database/sender.js';
import type { Load, RelationLoad } from '../plan/load.js';
import type { Session } from '../session/session.js';
import type { Budget, Slots } from './budget.js';
import { Fetcher, withinRoom } from './fetcher.js';
import { LongList } from './long-list.js';
import { noteExact } from './rounded.js';
import type { Found, LeftPart } from './sql/answer.js';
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

  /** Counts the related rows that a statement has read against the budget, and reads what it left out. */
  finish({ places, rest }: Found): Promise<void> | undefined {
    const { session, budget } = this;
    for (const { load, slots, rows, count } of places) {
      noteExact(session, load, rows);
      if (count) budget?.load(load, count, [...this.slots, ...slots]);
    }
    if (!rest.length) return undefined;
    const tasks = rest.filter(({ isLong }) => !isLong).map((left) => () => this.readLeft(left));
    // Side by side, each long list would be given all the room that the response has.
    tasks.push(async () => {
      for (const left of rest) if (left.isLong) await this.readLeft(left);
    });
    return session.database.all(tasks);
  }

  /** Throws if the response has no room for this many more rows of a relation. */
  needRoom({ load, slot }: RelationLoad, count: number): void {
    const { budget } = this;
    if (budget && count > budget.roomFor(load)) budget.load(load, count, [...this.slots, slot]);
  }

  /** A long list that is shown whole gets statements of its own. All else is read by Prisma's queries. */
  private async readLeft({ load, slots, rows, part, isLong }: LeftPart): Promise<void> {
    const { session, budget } = this;
    const finder = new Finder(session, budget, [...this.slots, ...slots], isLong || this.countsLinks);
    if (!('load' in part)) return finder.fetcher.count(part, rows);
    const lacking =
      isLong && !part.window ? await new LongList(session, finder, load, part).fill(rows) : rows;
    if (lacking.length) await finder.fetcher.fill(load, part, lacking);
  }
}
