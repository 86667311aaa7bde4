import { groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { WhereFunction } from '../database/conditions.js';
import type { Column, Model, Relation } from '../schema/model.js';
import type { Source } from './source.js';

/** What to read of a model. Loads are immutable, and may share their branches. */
export interface Load {
  readonly model: Model;
  readonly columns: readonly string[];
  readonly relations: readonly RelationLoad[];
  readonly counts: readonly CountLoad[];
  /** Properties that are read of a row and are no columns. They are loaded where a result extension computes them. */
  readonly computed?: readonly string[] | undefined;
}

/** Stands in `Load.computed` for every name, where the app's code is given the row and may read any. */
export const ANY_COMPUTED = '*';

/** What to read through one relation. */
export interface RelationLoad {
  /** The property of the row that gets the result. Loads of one slot differ only in what they select. */
  readonly slot: string | symbol;
  readonly relation: Relation;
  readonly load: Load;
  readonly where?: WhereFunction | undefined;
  readonly orderBy?: readonly Row[] | undefined;
  readonly window?: { readonly skip?: number | undefined; readonly take?: number | undefined } | undefined;
}

/** What to work out of one column over some rows. */
export interface Figure {
  readonly aggregate: 'sum' | 'avg' | 'min' | 'max';
  readonly column: Column;
}

/** A count of the rows of a to-many relation, or another figure over them. */
export interface CountLoad {
  readonly slot: symbol;
  readonly relation: Relation;
  readonly where?: WhereFunction | undefined;
  readonly figure?: Figure | undefined;
}

/** A row with the slots that loading adds. */
export type LoadedRow = Record<string | symbol, unknown>;

/** Stores the related rows on their parent, in the slot where rendering looks for them. */
export function setRelation(load: Load, branch: RelationLoad, row: LoadedRow, value: unknown): void {
  const { slot, relation } = branch;
  row[slot] = value;
  if (slot === relation.name) return;
  // A caller of `findMany` looks for the relation under its own name. If no branch has that slot, the last one serves.
  const same = load.relations.filter((other) => other.relation === relation);
  if (same.every((other) => other.slot !== relation.name) && (same.at(-1) ?? branch).slot === slot)
    row[relation.name] = value;
}

/** A load of some columns and nothing else. */
export function columnLoad(model: Model, columns: readonly string[] = []): Load {
  return { model, columns, relations: [], counts: [] };
}

/** A load of one relation and nothing else. */
export function relationLoad(branch: RelationLoad): Load {
  return { ...columnLoad(branch.relation.model), relations: [branch] };
}

/** The load that reaches `leaf` through a chain of relations. */
export function through(via: readonly Relation[], leaf: Load): Load {
  return via.reduceRight((load, relation) => relationLoad({ slot: relation.name, relation, load }), leaf);
}

/** One load that reads all that several loads of a model do. */
export function mergeLoads(model: Model, loads: readonly Load[]): Load {
  if (loads.length === 1) return must(loads[0]);
  const bySlot = groupBy(
    loads.flatMap(({ relations }) => relations),
    ({ slot }) => slot,
  );
  return {
    model,
    columns: [...new Set(loads.flatMap(({ columns }) => columns))],
    relations: [...bySlot.values()].map((same) => {
      const first = must(same[0]);
      const inner = new Set(same.map(({ load }) => load));
      return { ...first, load: mergeLoads(first.relation.target, [...inner]) };
    }),
    counts: [...new Set(loads.flatMap(({ counts }) => counts))],
    computed: [...new Set(loads.flatMap(({ computed = [] }) => computed))],
  };
}

/** The load that reads the columns at which these sources end. */
export function sourceLoad(model: Model, sources: readonly Source[]): Load {
  return mergeLoads(
    model,
    sources.flatMap(({ via, column }) =>
      column ? [through(via, columnLoad(column.model, [column.name]))] : [],
    ),
  );
}
