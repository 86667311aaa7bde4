import { DeclarationError } from '../common/declaration-error.js';
import { BuiltInError, NON_FIELD_ERRORS } from '../common/errors.js';
import { groupBy } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { isRecord, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { sameValue } from '../database/keys.js';
import { Upload } from '../fields/upload.js';
import { columnsOf, isVisible, type Plan } from '../plan/plan.js';
import { isRequired } from '../schema/implied.js';
import { columnOf, type Model } from '../schema/model.js';
import { inputContext } from '../session/context.js';
import type { Session } from '../session/session.js';
import { type Link, splitData, writesNested } from './columns.js';
import { RelationWriter } from './relations.js';
import { scheduleWrites } from './swaps.js';
import { findCollisions, uniqueMessage } from './uniqueness.js';
import { conflict, explainFault, keepInScope, rethrowAt, type Write } from './write.js';

/** A write in the model's terms. */
interface Change extends Write {
  readonly values: Row;
  readonly links: Map<Link, unknown>;
}

/** Saves validated data. The caller opens the transaction. */
export class Saver {
  constructor(
    private readonly session: Session,
    private readonly partial = false,
  ) {}

  /** Whether saving is one INSERT or UPDATE and nothing else, which needs no transaction. */
  isOneStatement(plan: Plan, writes: readonly Write[]): boolean {
    const [write, another] = writes;
    const { runtime } = this.session;
    if (!write || another || !plan.model || runtime.scopeOf(plan.model)) return false;
    const { values, links } = this.changeOf(plan, write);
    const isPlain = (link: Link): boolean => link.relation.side === 'forward' && !writesNested(link);
    const hooks = write.instance ? plan.hooks.update : plan.hooks.create;
    return (
      !hooks.length &&
      [...links.keys()].every(isPlain) &&
      !Object.values(values).some((value) => value instanceof Upload)
    );
  }

  /** The saved rows, in the order of the writes. `saveOne` stands in for the DTO's own save of each. */
  async saveAll(
    plan: Plan,
    given: readonly Write[],
    saveOne?: (write: Write) => Promise<Row>,
  ): Promise<Row[]> {
    const { model, hooks } = plan;
    const { order, writes } =
      model && given.length > 1 && given.some(({ instance }) => instance)
        ? await this.schedule(plan, model, given)
        : { order: [...given.keys()], writes: given };
    const rows: Row[] = [];
    if (saveOne || !model || writes.some(({ instance }) => (instance ? hooks.update : hooks.create).length)) {
      for (const index of order) {
        const write = must(writes[index]);
        const row = await (saveOne ? saveOne(write) : this.throughHooks(plan, write));
        rows[index] = write.parked ? await this.unpark(plan, write, row) : row;
      }
    } else {
      const saved = await this.persist(
        plan,
        order.map((index) => must(writes[index])),
      );
      order.forEach((index, at) => (rows[index] = must(saved[at])));
    }
    if (model) await keepInScope(this.session, model, rows, await this.session.scopeWhere(model));
    return rows;
  }

  private changeOf(plan: Plan, write: Write): Change {
    const { values, links } = splitData(plan, write.data, this.session.ctx);
    return { ...write, values: Object.assign(values, write.fixed), links };
  }

  private async schedule(
    plan: Plan,
    model: Model,
    writes: readonly Write[],
  ): Promise<{ order: readonly number[]; writes: readonly Write[] }> {
    const { order, parked } = scheduleWrites(
      model,
      writes.map((write) => this.changeOf(plan, write)),
    );
    for (const [index, values] of parked) {
      const { instance, path } = must(writes[index]);
      await this.session.database
        .update(model, must(instance), values)
        .then(undefined, (error: unknown) => explainFault(this.session, plan, model, path, error));
    }
    return { order, writes: writes.map((write, index) => ({ ...write, parked: parked.get(index) })) };
  }

  /** The app's code may not have saved the row, or not every column of it. */
  private async unpark(plan: Plan, write: Write, row: Row): Promise<Row> {
    const { session } = this;
    const { instance, parked = {}, path } = write;
    const model = must(plan.model);
    const { values } = this.changeOf(plan, write);
    const [stored] = await session.database.findByKeys(model, model.key, [must(instance)]);
    const stuck = Object.keys(parked).filter(
      (name) => sameValue(stored?.[name], parked[name]) && !sameValue(values[name], parked[name]),
    );
    if (!stuck.length) return row;
    return session.database
      .update(model, must(instance), pick(must(instance), stuck))
      .then(undefined, (error: unknown) => explainFault(session, plan, model, path, error));
  }

  private async throughHooks(plan: Plan, write: Write): Promise<Row> {
    const { session } = this;
    const { instance, path } = write;
    const hooks = instance ? plan.hooks.update : plan.hooks.create;
    const name = instance ? '@OnUpdate' : '@OnCreate';
    // A subclass's hook wraps its parent's.
    const run = async (level: number, data: Row): Promise<Row> => {
      const hook = hooks[level];
      if (!hook) return must((await this.persist(plan, [{ ...write, data }]))[0]);
      let saved: Row | undefined;
      const ctx = inputContext(session.ctx, instance, this.partial, () => data);
      if (session.runtime.hasDatabase) session.database.transactions.markAppCode();
      const result = await hook(data, ctx, async (changed = data) => (saved = await run(level - 1, changed)));
      const row = result ?? saved ?? instance;
      if (isRecord(row)) return row;
      throw new DeclarationError(plan.name, `its ${name} hook must return the row, or call save(data).`);
    };
    return run(hooks.length - 1, { ...write.data, ...write.fixed }).catch((error: unknown) =>
      rethrowAt(path, error),
    );
  }

  private async persist(plan: Plan, writes: readonly Write[]): Promise<Row[]> {
    const { session } = this;
    const { model } = plan;
    if (!model)
      throw new DeclarationError(
        plan.name,
        'has no model to save to. Give it an @OnCreate or @OnUpdate hook that does not call save.',
      );
    const changes = writes.map((write) => this.changeOf(plan, write));
    const sent = changes.flatMap((change, index) =>
      [...change.links].map(([link, value]) => ({ ...change, link, value, index })),
    );
    const byLink = [...groupBy(sent, ({ link }) => link)].map(([link, group]) => ({
      forward: link.relation.side === 'forward',
      group,
      writer: new RelationWriter(session, link, (...args) => this.saveAll(...args)),
    }));
    const cleanUps: (() => Promise<void>)[] = [];
    for (const { group, writer } of byLink.filter(({ forward }) => forward)) {
      const { keys, cleanUp } = await writer.before(group);
      group.forEach(({ values, fixed }, index) => Object.assign(values, keys[index], fixed));
      cleanUps.push(cleanUp);
    }
    await this.checkUnenforced(plan, model, changes);
    const rows = await this.writeRows(plan, model, changes);
    for (const cleanUp of cleanUps) await cleanUp();
    for (const { group, writer } of byLink.filter(({ forward }) => !forward)) {
      await writer.after(group.map((parent) => ({ ...parent, row: must(rows[parent.index]) })));
    }
    return rows;
  }

  /** A `uniqueTogether` with no constraint behind it may have a member that validation never saw. */
  private async checkUnenforced(plan: Plan, model: Model, changes: readonly Change[]): Promise<void> {
    for (const rule of plan.uniques) {
      const seen = (name: string): boolean =>
        plan.fields.some((field) => field.writable && columnsOf(field).includes(name));
      if (rule.key || rule.columns.every(seen)) continue;
      const [first] = await findCollisions(this.session, model, rule, changes, { claims: new Map() });
      if (first) throw conflict(this.session, [...first.path, NON_FIELD_ERRORS], uniqueMessage(model, rule));
    }
  }

  private async writeRows(plan: Plan, model: Model, changes: readonly Change[]): Promise<Row[]> {
    const { session } = this;
    const rows = new Map<Change, Row>();
    const explain = (change: Change) => (error: unknown) =>
      explainFault(session, plan, model, change.path, error);
    for (const change of changes) {
      if (Object.values(change.values).some((value) => value instanceof Upload))
        await this.storeFiles(model, change.values);
      if (change.instance)
        rows.set(change, await this.update(model, change, change.instance).catch(explain(change)));
      else this.checkRequired(plan, model, change);
    }
    const creates = changes.filter(({ instance }) => !instance);
    // When a batch is refused, creating its rows one by one finds the one to blame.
    const created =
      creates.length > 1
        ? await session.database.tryCreateMany(
            model,
            creates.map(({ values }) => values),
          )
        : undefined;
    for (const [index, change] of creates.entries()) {
      rows.set(
        change,
        created?.[index] ??
          (await session.database.create(model, change.values).then(undefined, explain(change))),
      );
    }
    return changes.map((change) => must(rows.get(change)));
  }

  private async update(
    model: Model,
    { values, links, fresh, parked = {} }: Change,
    instance: Row,
  ): Promise<Row> {
    const { database } = this.session;
    const isSame = (name: string): boolean =>
      (!!fresh || model.key.includes(name)) &&
      sameValue(values[name], instance[name]) &&
      // A Json column may go from an object to the text of that object.
      (columnOf(model, name).type !== 'Json' || typeof values[name] === typeof instance[name]);
    const changed = {
      ...pick(instance, Object.keys(parked)),
      ...Object.fromEntries(Object.entries(values).filter(([name]) => !isSame(name))),
    };
    const hasChildren = [...links.keys()].some(({ relation }) => relation.side !== 'forward');
    // Updating the parent locks it, so that two replacements of its children cannot mix.
    if (hasChildren && !Object.keys(changed).length) {
      const stamp = fresh ? undefined : model.columns.find(({ generated }) => generated === 'updatedAt');
      if (stamp) changed[stamp.name] = new Date();
      else if (fresh) await database.lock(model, instance);
      else for (const name of model.key) changed[name] = instance[name];
    }
    return Object.keys(changed).length ? database.update(model, instance, changed) : instance;
  }

  private checkRequired(plan: Plan, model: Model, { values, path }: Change): void {
    const column = model.columns.find(
      (candidate) => isRequired(candidate) && (values[candidate.name] ?? null) === null,
    );
    if (!column) return;
    const field = plan.fields.find(
      (other) => other.writable && !other.hidden && columnsOf(other).includes(column.name),
    );
    // The caller cannot be asked for a field that it may not know of.
    if (field && !isVisible(field, this.session.ctx)) throw new BuiltInError(403, 'permission_denied');
    if (field)
      throw conflict(this.session, [...path, field.wire], { key: 'required' }, field.options.errorMessages);
    throw new DeclarationError(
      plan.name,
      `cannot create a ${model.name} without '${column.name}'. Add the field, or pass it in \`extra\`.`,
    );
  }

  private async storeFiles(model: Model, values: Row): Promise<void> {
    const { runtime, database, ctx } = this.session;
    for (const [name, value] of Object.entries(values)) {
      if (!(value instanceof Upload)) continue;
      if (columnOf(model, name).type === 'Bytes') values[name] = value.bytes;
      else {
        const storage = runtime.storage(`${model.name}.${name}`);
        const key = await storage.save(value, ctx);
        database.transactions.current?.onFailure.push(() => storage.delete(key));
        values[name] = key;
      }
    }
  }
}
