import type { Report } from '../common/report.js';
import { acceptsNull, isRequired } from '../schema/implied.js';
import type { Model } from '../schema/model.js';
import { createsRows, hasUnusedDefault, nestedWriters, whyNotCreatable } from './creatable.js';
import { columnsOf, type Field, type Plan, storedIn } from './plan.js';

/** Warns of what can go wrong when a plan takes input. A DTO that only gives output is not passed here. */
export function warnOfInputRisks(report: Report, root: Plan): void {
  const writers = nestedWriters(root);
  for (const plan of [root, ...writers.map((writer) => writer.plan)]) {
    warnOfUniqueBlanks(report, plan);
    warnOfUnusedDefaults(report, plan);
  }
  for (const { field, plan } of writers) {
    if (!createsRows(field) || plan.hooks.create.length) continue;
    const obstacle = whyNotCreatable(field.target);
    if (!obstacle) warnOfIgnoredColumns(report, field.target, field.place);
    else {
      report.warn({
        kind: CANNOT_WRITE,
        place: field.place,
        risk: `${obstacle}, so a write that creates its rows fails.`,
        fix: `Make the field readOnly, or give ${plan.name} an @OnCreate hook.`,
      });
    }
  }
}

/** The heading of the warnings about views and columns that Prisma cannot fill. */
export const CANNOT_WRITE = 'Writes that cannot work';

/** Prisma sends the INSERT without an ignored column. That works only if the database fills it, as a trigger may. */
export function warnOfIgnoredColumns(report: Report, model: Model, place: string): void {
  for (const { name } of model.unfillable.filter(({ reason }) => reason === 'ignored')) {
    report.warn({
      kind: CANNOT_WRITE,
      place,
      risk: `${model.name}.${name} is required and marked @ignore, so the database may refuse every new row.`,
      fix: 'Give the column a @default, which is @default(dbgenerated()) if a trigger fills it, or create no rows here.',
    });
  }
}

/**
 * A required column that only optional relations hold, such as a tenant's key, has no field under `'all'`. A new row
 * then needs one of those relations, though none says so. `known` are the columns that the route fills.
 */
export function warnOfUnlistedColumns(report: Report, plan: Plan, known: readonly string[]): void {
  for (const { name, model } of plan.model?.columns.filter(isRequired) ?? []) {
    const holders = model.relations.filter(({ fields }) => fields?.includes(name));
    if (!holders.length || !holders.every(acceptsNull)) continue;
    const fillers = plan.fields.filter((field) => field.writable && columnsOf(field).includes(name));
    const [first] = fillers;
    if (!first || known.includes(name) || !fillers.every(mayStayEmpty)) continue;
    report.warn({
      kind: CANNOT_WRITE,
      place: first.place,
      risk: `is optional, but only it fills the required ${model.name}.${name}, so a create without it is a 400.`,
      fix: `List '${name}' among the fields, or give this one required: true.`,
    });
  }
}

function mayStayEmpty({ kind, options }: Field): boolean {
  return kind === 'relation' && !options.required && options.default === undefined && !options.setOnCreate;
}

function warnOfUnusedDefaults(report: Report, { fields }: Plan): void {
  for (const { place } of fields.filter(hasUnusedDefault))
    report.warn({
      kind: 'Defaults that are never used',
      place,
      risk: 'is readOnly, so its default is never stored.',
      fix: 'Use setOnCreate in place of both, or remove the default.',
    });
}

/** Nulls never clash in a unique key, but two blank texts do. */
function warnOfUniqueBlanks(report: Report, { model, fields }: Plan): void {
  for (const field of fields) {
    const { writable, hidden, allowNull, options, place } = field;
    if (!writable || hidden || !allowNull || !options.allowBlank || options.blankAsNull !== undefined)
      continue;
    const stored = storedIn(field);
    if (!stored?.nullable || !model?.uniqueIndexes.some(({ columns }) => columns.includes(stored.name)))
      continue;
    report.warn({
      kind: 'Blank text in unique columns',
      place,
      risk: "is optional and unique, and a blank is stored as '', so the second blank is refused as a duplicate.",
      fix: "Set blankAsNull: true to store null, allowBlank: false to refuse a blank, or blankAsNull: false to keep ''.",
    });
  }
}
