import type { Path } from '../common/errors.js';
import { groupBy, toList } from '../common/lists.js';
import { quote } from '../common/messages.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { foreignKey, joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { childIdentity, storedChildren } from './children.js';
import { asRow, type Link, splitData, writesNested } from './columns.js';
import { identityKeys } from './identify.js';
import {
  conflict,
  explainDeleteFault,
  explainLinkFault,
  keepInScope,
  type SaveAll,
  type Write,
} from './write.js';

/** One parent's value for a relation. */
interface Sent {
  /** The parent as it was, if it was. */
  readonly instance: Row | undefined;
  readonly value: unknown;
  readonly path: Path;
}

/** The same, for the relations that are written once the parent has its key. */
interface SentAfter extends Sent {
  readonly row: Row;
}

const itemsOf = ({ value }: Sent): readonly unknown[] => (value === null ? [] : toList(value));

/** Writes one relation for all the parents of a batch. */
export class RelationWriter {
  constructor(
    private readonly session: Session,
    private readonly link: Link,
    private readonly saveAll: SaveAll,
  ) {}

  /** For a relation whose key the parent holds: the columns to set, and a step for after they are. */
  async before(sent: readonly Sent[]): Promise<{ keys: Row[]; cleanUp: () => Promise<void> }> {
    const { session, link } = this;
    const { relation, write, onOmit, options } = link;
    const isBound = !!(options.where ?? session.runtime.scopeOf(relation.target));
    const stored =
      isBound || write === 'owned'
        ? await storedChildren(
            session,
            link,
            sent.map(({ instance }) => instance),
          )
        : undefined;
    const targets = write === 'owned' ? await this.saveOwned(sent, must(stored)) : await this.targetsOf(sent);
    const keys = sent.map(({ instance }, index) => {
      const target = targets[index]?.[0] ?? null;
      // The caller was shown null for a row that it cannot see. Sending that back changes nothing.
      const keepsHidden = !target && instance && stored && !stored[index]?.length;
      return keepsHidden ? pick(instance, relation.from) : foreignKey(relation, target);
    });
    const dropped =
      onOmit === 'delete'
        ? sent.flatMap(({ value }, index) => (value === null ? (stored?.[index] ?? []) : []))
        : [];
    return { keys, cleanUp: () => this.remove(dropped) };
  }

  async after(sent: readonly SentAfter[]): Promise<void> {
    const { session, link } = this;
    const { database } = session;
    const { relation, onOmit } = link;
    const { target } = relation;
    // Read again here, under the parent's lock: what validation saw may have been replaced since.
    const stored = await storedChildren(
      session,
      link,
      sent.map(({ instance, row }) => instance && row),
    );
    if (link.write === 'owned') {
      await this.saveOwned(sent, stored);
      return;
    }
    const targets = await this.targetsOf(sent);
    const byKey = (rows: readonly Row[] = []): Map<unknown, Row> =>
      new Map(rows.map((row) => [keyOf(row, target.key), row]));
    const wantedAnywhere = byKey(targets.flat());
    const changes = sent.map(({ row, path }, index) => {
      const [had, wanted] = [byKey(stored[index]), byKey(targets[index])];
      const kept = relation.side === 'reverse' ? wantedAnywhere : wanted;
      const left =
        onOmit === 'keep' ? [] : [...had].flatMap(([key, other]) => (kept.has(key) ? [] : [other]));
      if (left.length && onOmit === 'refuse')
        throw conflict(session, [...path, link.wire], {
          key: 'cannot_detach',
          params: { model: target.name },
        });
      return { row, path, left, added: [...wanted].flatMap(([key, other]) => (had.has(key) ? [] : [other])) };
    });
    if (relation.side === 'reverse' || onOmit === 'delete')
      await this.remove(changes.flatMap(({ left }) => left));
    for (const { row, path, left, added } of changes) {
      try {
        if (relation.side === 'reverse') await database.updateAll(target, added, joinValues(relation, row));
        else {
          if (onOmit === 'detach') await database.changeManyToMany(relation, row, 'disconnect', left);
          await database.changeManyToMany(relation, row, 'connect', added);
        }
      } catch (error) {
        explainLinkFault(session, [...path, link.wire], error);
      }
    }
    if (relation.side === 'reverse')
      await keepInScope(
        session,
        target,
        changes.flatMap(({ added }) => added),
        await session.scopeWhere(target),
      );
  }

  private async remove(rows: readonly Row[]): Promise<void> {
    const { database } = this.session;
    const { relation, onOmit } = this.link;
    if (onOmit === 'delete') await database.deleteAll(relation.target, rows).catch(explainDeleteFault);
    else if (onOmit === 'detach' && relation.side === 'reverse')
      await database.updateAll(relation.target, rows, foreignKey(relation.back, null));
  }

  /** The nested data of each parent, with the columns that identify each item. */
  private itemsByParent(sent: readonly Sent[]): { data: Row; key: Row | undefined; path: Path }[][] {
    const { link, session } = this;
    const plan = must(link.nested)();
    const { columns } = childIdentity(link, plan);
    return sent.map((parent) =>
      (itemsOf(parent) as Row[]).map((data, index) => {
        const { values } = splitData(plan, data, session.ctx);
        const path = [...parent.path, link.wire, ...(link.relation.list ? [index] : [])];
        return { data, key: keyOf(values, columns) === undefined ? undefined : pick(values, columns), path };
      }),
    );
  }

  private unknownItem(path: Path, key: Row): Error {
    const { link } = this;
    const [name = ''] = identityKeys(childIdentity(link, must(link.nested)()));
    const values = Object.values(key);
    const params = { model: link.relation.target.name, input: quote(values.length === 1 ? values[0] : key) };
    return conflict(this.session, [...path, name], {
      key: link.write === 'owned' ? 'does_not_exist.child' : 'does_not_exist',
      params,
    });
  }

  private async saveWrites(groups: readonly (readonly Write[])[]): Promise<Row[][]> {
    const { session, link } = this;
    const { target } = link.relation;
    const rows = await this.saveAll(must(link.nested)(), groups.flat());
    if (link.options.where)
      await keepInScope(session, target, rows, await session.scopeWhere(target, link.options.where));
    let next = 0;
    return groups.map(({ length }) => rows.slice(next, (next += length)));
  }

  private async saveOwned(
    sent: readonly (Sent & { readonly row?: Row })[],
    stored: readonly (readonly Row[])[],
  ): Promise<Row[][]> {
    const { relation, nested } = this.link;
    const { columns, natural } = childIdentity(this.link, must(nested)());
    const omitted: Row[] = [];
    const groups = this.itemsByParent(sent).map((items, index) => {
      const { row: parent } = must(sent[index]);
      const rows = new Set(stored[index]);
      const byKey = new Map([...rows].map((row) => [keyOf(row, columns), row]));
      const writes = items.map(({ data, key, path }): Write => {
        const named = key && byKey.get(keyOf(key, columns));
        if (key && !named && !natural) throw this.unknownItem(path, key);
        const instance = named ?? (relation.list ? undefined : stored[index]?.[0]);
        if (instance) rows.delete(instance);
        return { data, instance, path, fresh: true, fixed: parent && joinValues(relation, parent) };
      });
      for (const row of rows) omitted.push(row);
      return writes;
    });
    // First, so that a new child may take the unique value of one that goes.
    if (relation.side === 'reverse') await this.remove(omitted);
    return this.saveWrites(groups);
  }

  /** The shared rows that each parent is to be linked with, created or changed first where the field allows that. */
  private async targetsOf(sent: readonly Sent[]): Promise<Row[][]> {
    const { session, link } = this;
    const { relation, options } = link;
    const { target } = relation;
    if (!writesNested(link))
      return sent.map((parent) => itemsOf(parent).map((value) => asRow(value, target.key, relation)));
    const { columns, natural } = childIdentity(link, must(link.nested)());
    const groups = this.itemsByParent(sent);
    const tuples = groups.flat().flatMap(({ key }) => (key ? [key] : []));
    const where = await session.scopeWhere(target, options.where);
    const match = await session.database.matchByKeys(target, columns, tuples, { where });
    const writes = groups.map((items) =>
      items.map(({ data, key, path }) => {
        const [instance] = key ? match(key) : [];
        if (key && !instance && !(natural && options.allowCreate)) throw this.unknownItem(path, key);
        const onlyLinks = instance && (!options.allowUpdate || Object.keys(data).length <= columns.length);
        return { data, instance, path, fresh: true, onlyLinks };
      }),
    );
    // Items that repeat each other share their data, and so their row.
    const distinct = [
      ...groupBy(
        writes.flat().filter(({ onlyLinks }) => !onlyLinks),
        ({ data }) => data,
      ).values(),
    ].map(([first]) => must(first));
    const [rows = []] = await this.saveWrites([distinct]);
    const saved = new Map(distinct.map(({ data }, index) => [data, rows[index]]));
    return writes.map((items) => items.map(({ data, instance }) => must(saved.get(data) ?? instance)));
  }
}
