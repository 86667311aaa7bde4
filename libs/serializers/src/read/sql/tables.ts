import { cached } from '../../common/cache.js';
import { must } from '../../common/type-checks.js';
import type { Client } from '../../database/client.js';
import { agreesWith, identityOf, isUntouched } from '../../database/internals.js';
import { linksOf } from '../../database/link-counts.js';
import { columnName, quoteName } from '../../database/sql.js';
import { type Column, columnOf, type Model, type Relation } from '../../schema/model.js';
import { doubt } from './doubt.js';

const agreements = new WeakMap<object, Map<Model, boolean>>();

/** What all the parts of one statement share: its parameters, and the names of its tables. */
export class Draft {
  readonly values: unknown[] = [];
  private aliases = 0;

  /** `schema` is the one that Prisma puts before a table without `@@schema`. */
  constructor(
    private readonly client: Client,
    private readonly schema: string,
  ) {}

  /** Adds a parameter, and gives its placeholder. */
  bind(value: string | number | readonly string[]): string {
    return `$${this.values.push(value)}`;
  }

  /** A name that nothing else in the statement has. */
  alias(): string {
    return `t${this.aliases++}`;
  }

  /** A model's table, qualified as Prisma does it. */
  table(model: Model): string {
    if (!isUntouched(this.client, model)) doubt(`the app has replaced the client's ${model.delegate}`);
    const agreeing = cached(agreements, identityOf(this.client), () => new Map());
    if (!cached(agreeing, model, () => agreesWith(this.client, model)))
      doubt(`the client maps ${model.name} otherwise than the models do`);
    return this.qualified(model, model.dbName);
  }

  /** The table of an implicit many-to-many, and its columns for this end and the other. */
  links(relation: Relation): { table: string; own: string; other: string } {
    const links = linksOf(this.client, relation) ?? doubt(`the table of ${nameOf(relation)} is not known`);
    return { ...links, table: this.qualified(links.beside, links.dbName) };
  }

  private qualified(model: Model, dbName: string): string {
    return `${quoteName(model, model.dbSchema ?? this.schema)}.${quoteName(model, dbName)}`;
  }
}

/** A column or a relation, as messages name it. */
export const nameOf = ({ model, name }: Column | Relation): string => `${model.name}.${name}`;

const quotedNames = new WeakMap<Column, string>();

/** One use of a model's table in a statement. */
export class Table {
  constructor(
    readonly model: Model,
    readonly alias: string,
  ) {}

  /** The SQL for a column. */
  at(name: string): string {
    const column = columnOf(this.model, name);
    return `${this.alias}.${cached(quotedNames, column, () => columnName(column))}`;
  }
}

/** Native types that PostgreSQL compares with each other as it does the plain type. */
const ORDINARY_TYPE = /^(?:Text|VarChar|Integer|SmallInt|BigInt|Decimal|ByteA|Boolean)$/;

const joinType = ({ native }: Column): string => (!native || ORDINARY_TYPE.test(native[0]) ? '' : native[0]);

function whyNoJoin({ model, target, side, from, to, list }: Relation): string {
  const own = from.map((name) => columnOf(model, name));
  const other = to.map((name) => columnOf(target, name));
  // Prisma pairs rows by the values that it has read, which for these types may not be the stored ones.
  if ([...own, ...other].some(({ type }) => ['DateTime', 'Float', 'Json'].includes(type)))
    return 'joins by values that Prisma does not read exactly';
  if (side !== 'manyToMany' && own.map(joinType).join() !== other.map(joinType).join())
    return 'joins columns of different types';
  const isUnique = target.uniques.some(({ columns }) => columns.every((name) => to.includes(name)));
  return list || (isUnique && !target.isView) ? '' : 'may lead to several rows';
}

const joinDoubts = new WeakMap<Relation, string>();

/** Doubts a relation for which a join might find other rows than Prisma's queries. */
export function checkJoin(relation: Relation): void {
  const reason = cached(joinDoubts, relation, () => whyNoJoin(relation));
  if (reason) doubt(`${nameOf(relation)} ${reason}`);
}

/** The SQL that each of some expressions equals the other's in the same place. */
export const allEqual = (left: readonly string[], right: readonly string[]): string =>
  left.map((each, index) => `${each} = ${must(right[index])}`).join(' AND ');

/** A FROM clause, to which conditions and orders add the joins that they need. */
export class From {
  readonly table: Table;
  sql: string;
  private joined: Map<string, Table> | undefined;

  constructor(
    readonly draft: Draft,
    model: Model,
  ) {
    this.table = new Table(model, draft.alias());
    this.sql = `${draft.table(model)} ${this.table.alias}`;
  }

  /** The clause for a relation's rows, and the SQL for what equals each row's parent's `relation.from`. */
  static across(draft: Draft, relation: Relation): { from: From; parentKey: string[] } {
    checkJoin(relation);
    const from = new From(draft, relation.target);
    const columns = relation.to.map((name) => from.table.at(name));
    if (relation.side !== 'manyToMany') return { from, parentKey: columns };
    const { table, own, other } = draft.links(relation);
    const alias = draft.alias();
    from.sql += ` JOIN ${table} ${alias} ON ${allEqual([`${alias}.${other}`], columns)}`;
    return { from, parentKey: [`${alias}.${own}`] };
  }

  /** The table of a to-one relation of `parent`. All that ask for it share one join. */
  join(parent: Table, relation: Relation): Table {
    return cached((this.joined ??= new Map<string, Table>()), `${parent.alias}.${relation.name}`, () => {
      const { from, parentKey } = From.across(this.draft, relation);
      const own = relation.from.map((name) => parent.at(name));
      this.sql += ` LEFT JOIN ${from.sql} ON ${allEqual(parentKey, own)}`;
      return from.table;
    });
  }
}
