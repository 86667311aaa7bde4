import { DeclarationError } from '../common/declaration-error.js';
import type { FieldOptions } from '../fields/options.js';
import { isConcealed } from '../runtime/columns.js';
import { type Column, columnOf, type Relation } from '../schema/model.js';
import type { FieldDraft } from './field-base.js';
import { secrecyOf } from './secret-names.js';

const HOW_TO_MARK =
  'Mark it in the schema with /// @serializer({ writeOnly: true }), or writeOnly: false to show it.';

/** Keeps a write-only column out of the output, unless this very field says `writeOnly: false`. */
export function concealColumn(
  draft: FieldDraft,
  column: Column,
  options: FieldOptions,
  declared: FieldOptions,
): FieldOptions {
  const { runtime, declaration, name, place } = draft;
  const isImplicit = declaration.implicit.has(name) && !declaration.members.has(name);
  if (declared.writeOnly !== undefined || options.type === 'hidden' || draft.interop?.readable === false)
    return options;
  if (!isConcealed(runtime, column)) {
    if (isImplicit && options.writeOnly === undefined) checkName(draft, column);
    return options;
  }
  if (declared.readOnly && !isImplicit) {
    throw new DeclarationError(
      place,
      `${column.model.name}.${column.name} is write-only. Remove the field, or add writeOnly: false to show it.`,
    );
  }
  return { ...options, writeOnly: true };
}

/** Reports a column that is named like a secret, and that is shown although nobody chose to show it. */
function checkName({ runtime, place }: FieldDraft, column: Column): void {
  const secrecy = secrecyOf(column);
  if (secrecy === 'certain') {
    const problem = `would show ${column.model.name}.${column.name}, which is named like a secret.`;
    throw new DeclarationError(place, `${problem} ${HOW_TO_MARK}`);
  }
  if (secrecy === 'likely') {
    const risk = 'is named like a secret, and responses show it.';
    runtime.report.warn({ kind: 'Secrets in output', place, risk, fix: HOW_TO_MARK });
  }
}

/** A relation that is shown as a key shows its foreign key, and so is as write-only as that. */
export function concealKey(
  { runtime, declaration }: FieldDraft,
  relation: Relation,
  options: FieldOptions,
): FieldOptions {
  const { serializer, slug, link = declaration.hyperlinked, writeOnly } = options;
  const isKey = !serializer && slug === undefined && !link && declaration.depth === 0;
  const hides = relation.fields?.some((name) => isConcealed(runtime, columnOf(relation.model, name)));
  return isKey && hides && writeOnly === undefined ? { ...options, writeOnly: true } : options;
}
