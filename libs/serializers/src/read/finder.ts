import { sum } from '../common/lists.js';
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

type LeftList = LeftPart & { readonly part: RelationLoad };

/** Whether a statement has found a list too long, and all of it is wanted. */
const isLongList = (left: LeftPart): left is LeftList =>
  left.isLong && 'load' in left.part && !left.part.window;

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
    const long = rest.filter(isLongList);
    const tasks = rest.filter((left) => !isLongList(left)).map((left) => () => this.readByPrisma(left));
    return session.database.all([...tasks, () => this.readLongLists(long)]);
  }

  /** The finder for the rows that lack a part. */
  private at({ slots, isLong }: LeftPart): Finder {
    return new Finder(this.session, this.budget, [...this.slots, ...slots], isLong || this.countsLinks);
  }

  private readByPrisma(left: LeftPart): Promise<void> {
    const { load, rows, part } = left;
    const { fetcher } = this.at(left);
    return 'load' in part ? fetcher.fill(load, part, rows) : fetcher.count(part, rows);
  }

  /** All are counted before any is read. They are read in turn, since each statement may take all the room there is. */
  private async readLongLists(parts: readonly LeftList[]): Promise<void> {
    const counted = [];
    for (const left of parts) {
      const { load, slots, rows, part } = left;
      const list = new LongList(this.session, this.at(left), load, part, rows);
      const sizes = await list.sizes();
      counted.push({
        left,
        list,
        sizes,
        count: sum(sizes),
        load: part.load,
        slots: [...this.slots, ...slots, part.slot],
      });
      this.budget?.needRoom(counted);
    }
    for (const { left, list, sizes } of counted) {
      const rows = await list.fill(sizes);
      if (rows.length) await this.readByPrisma({ ...left, rows });
    }
  }
}
