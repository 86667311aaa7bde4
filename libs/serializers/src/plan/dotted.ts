import { cached } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import { groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { FieldOptions } from '../fields/options.js';
import { holderOf, isRequired } from '../schema/implied.js';
import type { Relation } from '../schema/model.js';
import { hooksByKind } from './hooks.js';
import { columnsOf, type Field, type Plan, storedIn, type ValueField } from './plan.js';
import type { ResolvedPath } from './source.js';
import { planUniques } from './uniques.js';

// A field whose source is `profile.bio` writes to the related row. The fields that go through one relation are saved as
// if they were a nested DTO, whose plan is made here.

/** Refuses a dotted source that is to be written and cannot be. */
export function checkDottedWrite(place: string, path: ResolvedPath, options: FieldOptions): void {
  const { via, column, keys } = path;
  if (!column || keys.length || via.some(({ list }) => list) || options.serializer || options.model) {
    throw new DeclarationError(
      place,
      'its source makes it read-only: only a path through to-one relations to a column can be written. Take the input in a field of its own.',
    );
  }
  if (column.model.key.includes(column.name) || holderOf(column))
    throw new DeclarationError(
      place,
      `would change the key ${column.model.name}.${column.name}. Use a field for the relation.`,
    );
  const option = (['createOnly', 'setOnCreate'] as const).find((name) => options[name]);
  if (option)
    throw new DeclarationError(place, `option '${option}' does nothing on a dotted source. Remove it.`);
}

const writesThrough = (field: Field): field is ValueField =>
  field.kind === 'value' && field.writable && field.via.length > 0;

const partsByPlan = new WeakMap<Plan, ReadonlyMap<Relation, Plan>>();

/** For each relation through which a plan's fields write, the plan of what they write to the related row. */
export function dottedParts(plan: Plan): ReadonlyMap<Relation, Plan> {
  return cached(partsByPlan, plan, () => {
    const groups = groupBy(plan.fields.filter(writesThrough), ({ via }) => must(via[0]));
    return new Map([...groups].map(([relation, fields]) => [relation, partOf(plan, relation, fields)]));
  });
}

function partOf({ name }: Plan, { target }: Relation, outer: readonly ValueField[]): Plan {
  const fields = outer.map((field) => ({ ...field, via: field.via.slice(1) }));
  return {
    name,
    dto: undefined,
    model: target,
    fields,
    byName: new Map(fields.map((field) => [field.name, field])),
    uniques: planUniques(target, fields, [], name),
    validators: [],
    constraints: undefined,
    hooks: hooksByKind([]),
    afterLoad: undefined,
  };
}

/** The columns of a plan's own model that its fields fill, those of the rows that they create on the way too. */
export function filledColumns(plan: Plan): string[] {
  const own = plan.fields.filter(({ writable }) => writable).flatMap(columnsOf);
  return [...own, ...[...dottedParts(plan).keys()].flatMap(({ fields = [] }) => fields)];
}

/** Refuses dotted sources that may have to create a related row, and leave one of its required columns empty. */
export function checkDottedCreatable(plan: Plan): void {
  for (const [relation, part] of dottedParts(plan)) {
    checkDottedCreatable(part);
    const isAlwaysThere = !relation.nullable && plan.fields.some((field) => storedIn(field) === relation);
    const filled = [...filledColumns(part), ...(relation.side === 'reverse' ? relation.to : [])];
    const column = relation.target.columns.find((each) => isRequired(each) && !filled.includes(each.name));
    if (!column || isAlwaysThere) continue;
    throw new DeclarationError(
      must(part.fields[0]).place,
      `creates a ${relation.target.name} where there is none, and '${column.name}' is required. Add a field for it, or give it a default.`,
    );
  }
}
