import { chunks, sum } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { keyConditions, keyOf } from '../database/keys.js';
import type { ReadArgs } from '../database/sender.js';
import { columnLoad, type Load, type LoadedRow, type RelationLoad, setRelation } from '../plan/load.js';
import type { Session } from '../session/session.js';
import { stepsOf } from './list-sizes.js';
import { rowsPerStep } from './slices.js';
import type { Found } from './sql/answer.js';
import { longListRows } from './sql/bounds.js';
import { partsOf } from './sql/cells.js';
import type { Extras } from './sql/reader.js';

/** What a long list asks of the finder for its parents. */
export interface StatementSender {
  ask(load: Load, args: ReadArgs, extras?: Extras): Promise<Found | undefined> | undefined;
  finish(found: Found): Promise<void> | undefined;
}

const SIZE = Symbol('size');

/**
 * Reads a to-many relation that had too many rows for one statement. Its `sizes` let too many be refused unread.
 * In `fill`, each statement finds some of the parents again by their keys, and brings their lists.
 */
export class LongList {
  private readonly keys: Load;

  /** `load` is that of the parents, and `branch` is the relation in it. */
  constructor(
    private readonly session: Session,
    private readonly finder: StatementSender,
    private readonly load: Load,
    private readonly branch: RelationLoad,
    private readonly parents: readonly LoadedRow[],
  ) {
    this.keys = columnLoad(load.model, branch.relation.from);
  }

  /** The length of each parent's list. There are none if no statement could count them. */
  async sizes(): Promise<number[]> {
    const { relation, where } = this.branch;
    const counted = await this.read(
      { ...this.keys, counts: [{ slot: SIZE, relation, where }] },
      this.parents,
    );
    return counted?.map((row) => Number(row?.[SIZE] ?? 0)) ?? [];
  }

  /** Stores each parent's list on it. It gives the parents whose lists have to be read by Prisma's queries instead. */
  async fill(sizes: readonly number[]): Promise<readonly LoadedRow[]> {
    const { load, branch, parents } = this;
    const step = rowsPerStep(branch.load.columns.length);
    // Then they could not be counted, or it was their bytes that were too many. Another statement would do no better.
    if (sum(sizes) <= step) return parents;

    const filled = [...sizes.entries()].filter(([, size]) => size > 0);
    const { batches, long } = stepsOf(filled, step, step);
    const fitting = long.filter((index) => must(sizes[index]) <= longListRows(branch));
    const lists: unknown[] = sizes.map((size) => (size ? undefined : []));
    for (const batch of [...batches, ...fitting.map((index) => [index])]) {
      const some = batch.map((index) => must(parents[index]));
      const rows = await this.read({ ...this.keys, relations: [branch] }, some);
      // The next would most likely have too many bytes as well.
      if (!rows) break;
      rows.forEach((row, at) => (lists[must(batch[at])] = row?.[branch.slot] ?? []));
    }
    parents.forEach((parent, index) => {
      if (lists[index]) setRelation(load, branch, parent, lists[index]);
    });
    return parents.filter((_, index) => !lists[index]);
  }

  /** Each parent as it is stored, with the one part that `load` has. It gives nothing unless statements can read that. */
  private async read(load: Load, parents: readonly Row[]): Promise<(LoadedRow | undefined)[] | undefined> {
    const { model, columns } = load;
    const [part] = partsOf(load);
    const answers: Found[] = [];
    for (const some of chunks(parents, rowsPerStep(columns.length))) {
      for (const where of keyConditions(model, columns, some)) {
        await this.session.pause();
        const found = await this.finder.ask(load, { where }, { longList: this.branch });
        if (!found || found.rest.some((left) => left.part === part)) return undefined;
        answers.push(found);
      }
    }
    for (const found of answers) await this.finder.finish(found);
    const stored = new Map(answers.flatMap(({ rows }) => rows).map((row) => [keyOf(row, columns), row]));
    return parents.map((parent) => stored.get(keyOf(parent, columns)));
  }
}
