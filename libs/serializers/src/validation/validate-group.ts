import { chunks } from '../common/lists.js';
import { loadSignatures, needsSignatures } from '../fields/file-type.js';
import { isSupplied } from '../plan/plan.js';
import { checkCreateOnly } from './create-only.js';
import { checkLongLists, collectChildren, familiesOf, type NestedField } from './families.js';
import { applyDefaults, applyFieldHooks, applyValidators } from './field-steps.js';
import { type InputField, takesInput, takesObjects } from './input-field.js';
import type { ItemGroup, SentValue } from './item.js';
import { matchChildren } from './match-children.js';
import { checkConstraints, checkObjects, prepareItems } from './object-steps.js';
import { type FieldWork, parseField } from './parse-field.js';
import { readReferences } from './references.js';
import { checkAgainstDatabase } from './stored-checks.js';
import { LongLists } from './unchanged.js';
import type { Validation } from './validation.js';

// The whole of validation's recursion: validateGroup → finishField → validateNested → validateGroup.
// The steps that they call do not recur.

/** The items for which a field is parsed between two chances to pause. */
const ITEMS_PER_STEP = 500;

/** Takes a group of items from input to validated data, field by field and then object by object. */
export async function validateGroup(validation: Validation, given: ItemGroup): Promise<void> {
  const items = await prepareItems(validation, given);
  const group = items.length === given.items.length ? given : { ...given, items };
  const { plan, relation } = group;
  const fixedColumns = Object.keys(items[0]?.fixed ?? {});
  const { session } = validation;
  const parts = chunks(items, ITEMS_PER_STEP);
  for (const field of plan.fields) {
    if (needsSignatures(field.options)) await loadSignatures();
    if (validation.overflowed) return;
    if (!takesInput(field) || isSupplied(field, relation?.back, fixedColumns)) continue;
    const work: FieldWork = { defaulted: [], unresolved: [], unchecked: new Map() };
    for (const part of parts) {
      parseField(validation, plan, part, field, work);
      if (items.length > 1 && session.shouldPause) await session.pause();
    }
    if (work.defaulted.length || work.unresolved.length || work.unchecked.size || field.hooks.length)
      await finishField(validation, group, field, work);
    if (field.createOnly) checkCreateOnly(validation, group, field);
  }
  if (plan.constraints) await checkConstraints(validation, group);
  if (plan.model) await checkAgainstDatabase(validation, group);
  if (plan.validators.length || plan.hooks.object.length) await checkObjects(validation, group);
}

/** The steps of one field that need a query or the app's code. */
async function finishField(
  validation: Validation,
  group: ItemGroup,
  field: InputField,
  work: FieldWork,
): Promise<void> {
  const { defaulted, unresolved, unchecked } = work;
  if (defaulted.length) await applyDefaults(validation, group.plan, field, work);
  if (unresolved.length && field.kind !== 'value') {
    if (field.kind === 'object' || (field.kind === 'relation' && takesObjects(field)))
      await validateNested(validation, group, field, unresolved);
    else await readReferences(validation, field, unresolved);
  }
  if (unchecked.size) await applyValidators(validation, group.plan, field, work);
  if (field.hooks.length) await applyFieldHooks(validation, group, field);
}

/** Validates the objects that all the parents of a group sent for one nested field, as a group of their own. */
async function validateNested(
  validation: Validation,
  parents: ItemGroup,
  field: NestedField,
  sent: readonly SentValue[],
): Promise<void> {
  const longLists = await LongLists.find(validation, field, sent);
  const families = familiesOf(validation, parents, field, sent, longLists);
  await validation.session.pause();
  const children = await matchChildren(validation, parents, field, families);
  if (field.kind === 'relation') checkLongLists(validation, field, families, longLists);
  if (children.items.length) await validateGroup(validation, children);
  await collectChildren(validation, parents, field, families, children.repeats);
}
