import { storedChildren } from '../changes/children.js';
import { asRow, writesNested, type WrittenRelation } from '../changes/written-relation.js';
import { DeclarationError } from '../common/declaration-error.js';
import { regroup } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { isRecord, must } from '../common/type-checks.js';
import type { ColumnValues, FieldData, Row } from '../common/types.js';
import type { Plan } from '../plan/plan.js';
import { foreignKey } from '../schema/relations.js';
import { inputContext } from '../session/context.js';
import type { Session } from '../session/session.js';
import { reconnect, removeOmitted } from './connections.js';
import { rethrowAt } from './errors.js';
import { keepInScope } from './keep-in-scope.js';
import { ownedWrites, type SentRelation, sentRelations, sharedWrites } from './nested-writes.js';
import { makeWay, mayTradeValues, unpark } from './swaps.js';
import { writeRows } from './write-rows.js';
import { changeOf, saveHooksOf, type Write } from './write.js';

/** Saves one write in place of the DTO's own save, as a viewset's overridden `performCreate` does. */
type SaveOne = (write: Write) => Promise<ColumnValues>;

/**
 * Saves validated data, to any depth. The caller opens the transaction.
 *
 * The whole recursion is in this class: saveAll → saveRows → saveTargets or saveChildren → saveNested → saveAll.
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
    const { order, writes } = mayTradeValues(plan, given)
      ? await makeWay(session, plan, given)
      : { order: [...given.keys()], writes: given };
    const ordered = order.map((index) => must(writes[index]));
    const callsApp = !!saveOne || !model || writes.some((write) => saveHooksOf(plan, write).length);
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
      const row = await (saveOne
        ? saveOne(write)
        : this.runHooks(plan, write).catch((error: unknown) => rethrowAt(write.path, error)));
      rows.push(write.parked ? await unpark(this.session, plan, write, row) : row);
    }
    return rows;
  }

  /** Runs the `@OnCreate` or `@OnUpdate` hook at `level`. Its `save` runs the next, so a subclass's wraps its parent's. */
  private async runHooks(
    plan: Plan,
    write: Write,
    data: FieldData = { ...write.data, ...(write.fixed as Row | undefined) },
    level = saveHooksOf(plan, write).length - 1,
  ): Promise<ColumnValues> {
    const { session } = this;
    const { instance } = write;
    const hook = saveHooksOf(plan, write)[level];
    if (!hook) return must((await this.saveRows(plan, [{ ...write, data }]))[0]);
    let saved: ColumnValues | undefined;
    const save = async (changed = data) => (saved = await this.runHooks(plan, write, changed, level - 1));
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
    const changes = writes.map((write) => changeOf(session, plan, write));
    const relations = sentRelations(changes);
    const dropped = new Map<WrittenRelation, ColumnValues[]>();
    for (const [written, sent] of relations)
      if (written.relation.side === 'forward') dropped.set(written, await this.saveTargets(written, sent));
    const rows = await writeRows(session, plan, changes);
    if (!relations.size) return rows;
    for (const [written, targets] of dropped) await removeOmitted(session, written, targets);
    const rowOf = new Map(changes.map((change, index) => [change, must(rows[index])]));
    for (const [written, sent] of relations)
      if (written.relation.side !== 'forward')
        await this.saveChildren(
          written,
          sent.map(({ parent, items }) => ({ parent, items, row: rowOf.get(parent) })),
        );
    return rows;
  }

  /**
   * For a relation whose foreign key the parent holds: saves the rows that it is to point at, and puts their keys
   * into the parents' values. It gives the rows that lose their parent, which can go once the parent is written.
   */
  private async saveTargets(
    written: WrittenRelation,
    sent: readonly SentRelation[],
  ): Promise<ColumnValues[]> {
    const { session } = this;
    const { relation, write, options } = written;
    const isScoped = !!(options.where ?? session.runtime.scopeOf(relation.target));
    const instances = sent.map(({ parent }) => parent.instance);
    const stored =
      isScoped || write === 'owned' ? await storedChildren(session, written, instances) : undefined;
    const targets = await (write === 'owned'
      ? this.saveOwned(written, sent, must(stored))
      : this.saveShared(written, sent));
    sent.forEach(({ parent: { values, instance, fixed } }, index) => {
      const target = targets[index]?.[0] ?? null;
      // The caller was shown null for a row that is out of its scope. Sending that null back changes nothing.
      const keepsHidden = !target && instance && stored && !stored[index]?.length;
      Object.assign(
        values,
        keepsHidden ? pick(instance, relation.from) : foreignKey(relation, target),
        fixed,
      );
    });
    return sent.flatMap(({ items }, index) => (items.length ? [] : (stored?.[index] ?? [])));
  }

  /** For any other relation, once the parents are written and have their keys. */
  private async saveChildren(written: WrittenRelation, sent: readonly SentRelation[]): Promise<void> {
    const { session } = this;
    // They are read again here, under the parent's lock: those that validation saw may have been replaced since.
    const stored = await storedChildren(
      session,
      written,
      sent.map(({ parent, row }) => parent.instance && row),
    );
    if (written.write === 'owned') await this.saveOwned(written, sent, stored);
    else await reconnect(session, written, sent, stored, await this.saveShared(written, sent));
  }

  /** Saves each parent's owned rows, and gives them parent by parent. */
  private async saveOwned(
    written: WrittenRelation,
    sent: readonly SentRelation[],
    stored: readonly (readonly ColumnValues[])[],
  ): Promise<ColumnValues[][]> {
    const { writes, omitted } = ownedWrites(this.session, written, sent, stored);
    // These go first, so that a new child may take the unique value of one that is left out.
    if (written.relation.side === 'reverse') await removeOmitted(this.session, written, omitted);
    return regroup(await this.saveNested(written, writes.flat()), writes);
  }

  /** Gives the shared rows that each parent names, having created or changed those that the field lets it. */
  private async saveShared(
    written: WrittenRelation,
    sent: readonly SentRelation[],
  ): Promise<ColumnValues[][]> {
    const { relation } = written;
    const items = sent.map((each) => each.items);
    if (!writesNested(written))
      return items.map((list) => list.map((item) => asRow(item, relation.target.key, relation)));
    const { all, toSave } = await sharedWrites(this.session, written, sent);
    const rows = await this.saveNested(written, toSave);
    const saved = new Map(toSave.map(({ data }, index) => [data, rows[index]]));
    return regroup(
      all.map(({ data, instance }) => must(saved.get(data) ?? instance)),
      items,
    );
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
