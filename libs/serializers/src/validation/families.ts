import { kindOf } from '../common/messages.js';
import { isList, must } from '../common/type-checks.js';
import { fail, Failure } from '../fields/codec.js';
import { checkCount } from '../fields/containers.js';
import type { FieldOptions } from '../fields/options.js';
import type { ObjectField, RelationField } from '../plan/plan.js';
import { runHooks } from './callbacks.js';
import { setterFor } from './input-field.js';
import { Item, type ItemGroup, type SentValue } from './item.js';
import type { LongLists } from './unchanged.js';
import type { Validation } from './validation.js';

/** A field whose input is objects for another DTO to validate. */
export type NestedField = ObjectField | RelationField;

/** One parent, with the items that it sent for a nested field. */
export interface Family {
  readonly parent: Item;
  readonly children: readonly Item[];
}

const notAList = (input: unknown): Failure => fail('not_a_list', { received: kindOf(input) });

/** Input that has to be a list of objects, or why it is none or has the wrong number of them. */
export function asItemList(
  input: unknown,
  options: FieldOptions,
  limit: number,
): readonly unknown[] | Failure {
  if (!isList(input)) return notAList(input);
  return checkCount(input.length, options, limit) ?? input;
}

/** Makes an item of each nested object. A parent whose value is too deep, too long or no list fails here. */
export function familiesOf(
  validation: Validation,
  { depth }: ItemGroup,
  field: NestedField,
  sent: readonly SentValue[],
  longLists: LongLists,
): Family[] {
  const { nesting } = validation.session.runtime.limits;
  const { many, wire, options } = field;
  // A Json column is replaced whole, so what goes into it is never partial. A relation's item is
  // partial only once it is matched to a stored row.
  const inheritsPartial = field.kind === 'object' && !field.column;
  const objectsIn = (parent: Item, input: unknown): readonly unknown[] | Failure => {
    if (depth >= nesting) return fail('max_depth', { max: nesting });
    if (!many) return [input];
    const list = validation.form && input === '' ? [] : input;
    if (!isList(list)) return notAList(list);
    return longLists.checkLength(validation, parent, list.length, options) ?? list;
  };
  const families: Family[] = [];
  for (const { item: parent, input } of sent) {
    const objects = objectsIn(parent, input);
    if (objects instanceof Failure) {
      validation.failObject(parent, objects, [wire], field);
      continue;
    }
    const partial = inheritsPartial && parent.partial;
    const children = objects.map(
      (object, index) => new Item(object, partial, parent, wire, many ? index : undefined),
    );
    families.push({ parent, children });
  }
  return families;
}

/** Fails each parent whose list is past the limit and, now that its items have their rows, is not the stored one. */
export function checkLongLists(
  validation: Validation,
  field: RelationField,
  families: readonly Family[],
  longLists: LongLists,
): void {
  for (const { parent, children } of families) {
    const failure = longLists.check(
      parent,
      field.target,
      children.map(({ instance }) => instance),
    );
    if (failure) validation.failObject(parent, failure, [field.wire], field);
  }
}

/** The children of all the families, in order. */
export function childrenOf(families: readonly Family[]): Item[] {
  const items: Item[] = [];
  for (const { children } of families) for (const child of children) items.push(child);
  return items;
}

/** Puts the validated data of each family's children into their parent's data, if all of them have passed. */
export async function collectChildren(
  validation: Validation,
  parents: ItemGroup,
  field: NestedField,
  families: readonly Family[],
  repeats: ReadonlyMap<Item, Item> | undefined,
): Promise<void> {
  for (const [repeat, first] of repeats ?? []) {
    repeat.data = first.data;
    if (first.failed) validation.report(repeat, [], []);
  }
  const listHooks = must(field.nested)().hooks.list;
  const store = setterFor(field);
  for (const { parent, children } of families) {
    if (listHooks.length && validation.session.shouldPause) await validation.session.pause();
    if (children.some(({ failed }) => failed)) continue;
    if (!field.many) {
      store(parent.data, must(children[0]).data);
      continue;
    }
    const list = children.map(({ data }) => data);
    const result = listHooks.length
      ? await runHooks(listHooks, list, validation.contextOf(parents.plan, parent))
      : list;
    if (result instanceof Failure) validation.failObject(parent, result, [field.wire]);
    else store(parent.data, result);
  }
}
