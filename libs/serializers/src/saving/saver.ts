import { storedChildren } from '../changes/children.js';
import { mayMismatch } from '../changes/mismatch.js';
import {
  asRow,
  needsConsent,
  slugColumnOf,
  writesNested,
  type WrittenRelation,
} from '../changes/written-relation.js';
import { cached } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import { regroup } from '../common/lists.js';
import { isRecord, must } from '../common/type-checks.js';
import type { ColumnValues, FieldData, Row } from '../common/types.js';
import { dottedParts } from '../plan/dotted.js';
import type { Plan } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';
import { foreignKey, hasTwin } from '../schema/relations.js';
import { inputContext } from '../session/context.js';
import type { Session } from '../session/session.js';
import { isUnchangedRow, lockRows } from './changed-values.js';
import {
  checkOmitted,
  checkParentKey,
  differencesOf,
  keepForeignKey,
  moveChildren,
  removeOmitted,
} from './connections.js';
import { beforeConnecting, relatedChanges } from './consent.js';
import { dottedWrites } from './dotted-writes.js';
import { rethrowAt } from './errors.js';
import { despiteRivals, findOrCreateBySlug, mayHaveRivals } from './find-or-create.js';
import { holdWithin } from './hold.js';
import { keepInScope } from './keep-in-scope.js';
import { checkMismatches } from './late-checks.js';
import { nestedItems, ownedWrites, roundsOf, sharedWrites } from './nested-writes.js';
import { type SentRelation, sentRelations } from './sent-relations.js';
import { makeWay, mayTradeValues, unpark } from './swaps.js';
import { stampParents, writeRows } from './write-rows.js';
import { type Change, changeOf, saveHooksOf, type Write } from './write.js';

/** Saves one write in place of the DTO's own save, as a viewset's overridden `performCreate` does. */
type SaveOne = (write: Write) => Promise<ColumnValues>;

/** What a save hook is given: the validated fields, and under their own names the columns that the parent sets. */
function dataForHooks({ data, fixed }: Write): FieldData {
  const columns: Row | undefined = fixed;
  return { ...data, ...columns };
}

/** A row as a change will leave it, as far as is known before it is written. */
const storedWith = ({ instance, locked, values }: Change): ColumnValues => ({
  ...(locked ?? instance),
  ...values,
});

/** For each parent, the nested rows that were saved for its to-one relations. */
type SavedTargets = Map<Change, Map<Relation, ColumnValues>>;

/**
 * Saves validated data, to any depth. The caller opens the transaction.
 *
 * The whole recursion is in this class. `saveAll` calls `saveRows`, which calls `saveTargets`, `saveManyToMany` or
 * `saveChildren` for each relation. Those save nested data through `saveNested`, which calls `saveAll` one level down.
 */
export class Saver {
  constructor(
    private readonly session: Session,
    /** What the save hooks see as `ctx.partial`. */
    private readonly partial = false,
  ) {}

  /** Saves rows of one plan, and gives them in the order of the writes. */
  async saveAll(plan: Plan, given: readonly Write[], saveOne?: SaveOne): Promise<ColumnValues[]> {
    const { session } = this;
    const { model } = plan;
    const callsApp = !!saveOne || !model || given.some((write) => saveHooksOf(plan, write).length);
    const { order, writes } = mayTradeValues(plan, given)
      ? await makeWay(session, plan, given, callsApp)
      : { order: [...given.keys()], writes: given };
    const ordered = order.map((index) => must(writes[index]));
    const saved = await (callsApp ? this.saveInTurn(plan, ordered, saveOne) : this.saveRows(plan, ordered));
    const rows: ColumnValues[] = [];
    order.forEach((index, position) => (rows[index] = must(saved[position])));
    if (model) await keepInScope(session, model, rows, await session.scopeWhere(model));
    return rows;
  }

  /** The app's code takes one row at a time, so these writes cannot share their statements. */
  private async saveInTurn(plan: Plan, writes: readonly Write[], saveOne?: SaveOne): Promise<ColumnValues[]> {
    const rows: ColumnValues[] = [];
    for (const write of writes) {
      await this.session.pause();
      const { watch, instance } = write;
      // There is no telling what a hook will write. So it does not run for a row that the caller may not be allowed to change.
      if (watch?.consent && instance && isUnchangedRow(plan, changeOf(this.session, plan, write))) {
        rows.push(instance);
        continue;
      }
      await (watch?.consent ? watch : watch?.parent)?.beforeChange();
      const row = await (saveOne
        ? saveOne(write)
        : this.runSaveHooks(plan, write).catch((error: unknown) => rethrowAt(write.path, error)));
      rows.push(write.parked ? await unpark(this.session, plan, write, row) : row);
    }
    return rows;
  }

  /** Runs the `@OnCreate` or `@OnUpdate` hook at `level`. Its `save` runs the next, so a subclass's wraps its parent's. */
  private async runSaveHooks(
    plan: Plan,
    write: Write,
    data: FieldData = dataForHooks(write),
    level = saveHooksOf(plan, write).length - 1,
  ): Promise<ColumnValues> {
    const { session } = this;
    const { instance } = write;
    const hook = saveHooksOf(plan, write)[level];
    if (!hook) return must((await this.saveRows(plan, [{ ...write, data, returning: 'row' }]))[0]);
    let saved: ColumnValues | undefined;

    const save = async (changed = data) => (saved = await this.runSaveHooks(plan, write, changed, level - 1));
    if (session.runtime.hasDatabase) session.database.transactions.markAppCode();
    const row =
      (await hook(
        data,
        inputContext(session.ctx, instance, this.partial, () => data),
        save,
      )) ??
      saved ??
      instance;
    if (isRecord(row)) return row;
    const name = instance ? '@OnUpdate' : '@OnCreate';
    throw new DeclarationError(plan.name, `its ${name} hook must return the row, or call save(data).`);
  }

  /** The default save. Foreign keys set its order: the rows that these point at, these, and then their children. */
  private async saveRows(plan: Plan, writes: readonly Write[]): Promise<ColumnValues[]> {
    const { session } = this;
    if (!plan.model)
      throw new DeclarationError(
        plan.name,
        'has no model to save to. Give it an @OnCreate or @OnUpdate hook that does not call save.',
      );
    for (const { instance, within } of writes)
      if (instance && within) await holdWithin(session, plan.model, instance, within);
    const changes = await session.map(writes, (write) => changeOf(session, plan, write));
    if (changes.some(({ instance }) => instance)) await lockRows(session, plan, changes);
    const relations = sentRelations(changes);
    const targets: SavedTargets = new Map();
    const dropped = new Map<WrittenRelation, readonly ColumnValues[]>();
    for (const [written, sent] of relations) {
      if (written.relation.side === 'forward')
        dropped.set(written, await this.saveTargets(written, sent, targets));
      if (written.relation.side === 'manyToMany')
        dropped.set(written, await this.saveManyToMany(written, sent));
    }
    await this.saveDotted(plan, 'forward', changes, (index) => storedWith(must(changes[index])));
    if (mayMismatch(plan))
      for (const change of changes) checkMismatches(session, plan, change, targets.get(change));

    const hasRelated = relations.size > 0 || dottedParts(plan).size > 0;
    const needsRows = hasRelated || writes.some(({ returning }) => returning !== 'key');
    const results = await writeRows(session, plan, changes, needsRows ? 'row' : 'key');
    if (!hasRelated) return results.map(({ row }) => row);
    await this.saveDotted(plan, 'reverse', changes, (index) => must(results[index]).row);
    const rows = new Map(changes.map((change, index) => [change, must(results[index]).row]));
    for (const [written, omitted] of dropped) await removeOmitted(session, written, omitted);

    for (const [written, sent] of relations)
      if (written.relation.side === 'reverse')
        await this.saveChildren(
          written,
          sent.map(({ parent, items }) => ({ parent, items, row: rows.get(parent) })),
        );

    return stampParents(session, plan.model, changes, results);
  }

  /**
   * For a relation whose foreign key the parent holds: saves the rows that it is to point at, and puts their keys
   * into the parents' values. It gives the rows that lose their parent, which can go once the parent is written.
   */
  private async saveTargets(
    written: WrittenRelation,
    sent: readonly SentRelation[],
    saved: SavedTargets,
  ): Promise<ColumnValues[]> {
    const { session } = this;
    const { relation, write, options } = written;
    const mayBeHidden = !!(options.where ?? session.runtime.scopeOf(relation.target)) || hasTwin(relation);
    const instances = sent.map(({ parent }) => parent.instance);
    const stored =
      mayBeHidden || write === 'owned' || needsConsent(written)
        ? await storedChildren(session, written, instances)
        : undefined;
    const targets = await (write === 'owned'
      ? this.saveOwned(written, sent, must(stored))
      : this.saveShared(written, sent));
    if (needsConsent(written))
      await beforeConnecting(
        session,
        written,
        relatedChanges(written, differencesOf(written, sent, must(stored), targets)),
      );
    sent.forEach(({ parent }, index) => {
      const target = targets[index]?.[0];
      if (target) {
        Object.assign(parent.values, foreignKey(relation, target), parent.fixed);
        cached(saved, parent, () => new Map()).set(relation, target);
      } else if (stored && !stored[index]?.length) keepForeignKey(parent, relation);
    });
    return sent.flatMap(({ items }, index) => (items.length ? [] : (stored?.[index] ?? [])));
  }

  /** Saves the nested rows of a many-to-many, and notes in each parent what to connect. It gives the rows left out. */
  private async saveManyToMany(
    written: WrittenRelation,
    sent: readonly SentRelation[],
  ): Promise<ColumnValues[]> {
    const { relation, wire, onOmit } = written;
    const stored = await storedChildren(
      this.session,
      written,
      sent.map(({ parent }) => parent.instance),
    );
    const differences = differencesOf(written, sent, stored, await this.saveShared(written, sent));
    await beforeConnecting(this.session, written, relatedChanges(written, differences));
    for (const {
      sent: { parent },
      added,
      removed,
    } of differences) {
      const disconnect = onOmit === 'detach' ? removed : [];
      if (added.length || removed.length)
        parent.manyToMany.push({ relation, connect: added, disconnect, path: [...parent.path, wire] });
    }
    return differences.flatMap(({ removed }) => removed);
  }

  /** For a relation whose foreign key the children hold, once the parents are written and have their keys. */
  private async saveChildren(written: WrittenRelation, sent: readonly SentRelation[]): Promise<void> {
    const { session } = this;
    for (const each of sent) checkParentKey(session, written, each);
    // They are read again here, under the parent's lock: those that validation saw may have been replaced since.
    const stored = await storedChildren(
      session,
      written,
      sent.map(({ parent, row }) => parent.instance && row),
    );
    if (written.write === 'owned') {
      await this.saveOwned(written, sent, stored);
      return;
    }
    const differences = differencesOf(written, sent, stored, await this.saveShared(written, sent));
    await beforeConnecting(this.session, written, relatedChanges(written, differences));
    await moveChildren(session, written, differences);
  }

  /** Saves each parent's owned rows, and gives them parent by parent. */
  private async saveOwned(
    written: WrittenRelation,
    sent: readonly SentRelation[],
    stored: readonly (readonly ColumnValues[])[],
  ): Promise<ColumnValues[][]> {
    const { session } = this;
    const { writes, omitted } = await ownedWrites(session, written, sent, stored);
    if (
      written.relation.side === 'reverse' &&
      written.onOmit !== 'keep' &&
      omitted.some(({ length }) => length)
    ) {
      const differences = sent.map((each, index) => ({
        sent: each,
        added: [],
        removed: must(omitted[index]),
      }));
      for (const { sent: each, removed } of differences) checkOmitted(session, written, each, removed);
      await beforeConnecting(session, written, relatedChanges(written, differences));
      // These go first, so that a new child may take the unique value of one that is left out.
      await removeOmitted(session, written, omitted.flat());
    }
    return regroup(await this.saveNested(written, writes.flat()), writes);
  }

  /** Gives the shared rows that each parent names, having created or changed those that the field lets it. */
  private async saveShared(
    written: WrittenRelation,
    sent: readonly SentRelation[],
  ): Promise<ColumnValues[][]> {
    const { relation } = written;
    if (slugColumnOf(written)) return findOrCreateBySlug(this.session, written, sent);
    const items = sent.map((each) => each.items);
    if (!writesNested(written))
      return items.map((list) => list.map((item) => asRow(item, relation.target.key, relation)));
    const rows = new Map<FieldData, ColumnValues>();
    const all = (await this.session.map(sent, (each) => nestedItems(this.session, written, each))).flat();
    for (const round of roundsOf(written, all)) {
      const saveRound = async (): Promise<void> => {
        const { toSave, unchanged } = await sharedWrites(this.session, written, round);
        const saved = await this.saveNested(written, toSave);
        toSave.forEach(({ data }, index) => rows.set(data, must(saved[index])));
        for (const { data, instance } of unchanged) rows.set(data, must(instance));
      };
      await (mayHaveRivals(written) ? despiteRivals(this.session, saveRound) : saveRound());
    }
    return regroup(
      all.map(({ data }) => must(rows.get(data))),
      items,
    );
  }

  /** Saves what dotted sources write through the relations of one side. A parent gets the key of a row that it is to point at. */
  private async saveDotted(
    plan: Plan,
    side: Relation['side'],
    changes: readonly Change[],
    rowAt: (index: number) => ColumnValues,
  ): Promise<void> {
    for (const [relation, part] of dottedParts(plan)) {
      if (relation.side !== side) continue;
      const parents = new Map(changes.map((change, index) => [change, rowAt(index)]));
      const writes = await dottedWrites(this.session, relation, part, parents);
      const rows = await this.saveAll(part, [...writes.values()]);
      if (side === 'reverse') continue;
      [...writes].forEach(([{ values }, { instance }], index) => {
        if (!instance) Object.assign(values, foreignKey(relation, must(rows[index])));
      });
    }
  }

  /** Goes one level down. The rows have to end up within the relation's own `where`. */
  private async saveNested(
    { relation, nested, options }: WrittenRelation,
    writes: readonly Write[],
  ): Promise<ColumnValues[]> {
    const { session } = this;
    const rows = await this.saveAll(must(nested)(), writes);
    if (options.where)
      await keepInScope(
        session,
        relation.target,
        rows,
        await session.scopeWhere(relation.target, options.where),
      );
    return rows;
  }
}
