import { validKey } from '../changes/children.js';
import { errorTree, ValidationError } from '../common/errors.js';
import { isPlainObject, must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { rowId } from '../database/row-identity.js';
import { fail, Failure } from '../fields/codec.js';
import { type Identity, identityBy, identityOf } from '../plan/identity.js';
import { asItemList } from '../validation/families.js';
import { atKey, identify, identityKeys, unknownKey } from '../validation/identify.js';
import { checkInputSize } from '../validation/input-size.js';
import type { ActionCall } from './action-call.js';
import { parentColumns } from './parents.js';

/** For each item of a bulk request, the row that it names or else why it names none. */
interface Targets {
  readonly instances: readonly (ColumnValues | undefined)[];
  readonly refused: ReadonlyMap<number, Failure>;
}

/** The two ways in which an item can name its row: as the DTO shows it, or else as its URL does. */
export function identitiesOf({
  resource,
  plan,
}: Pick<ActionCall, 'resource' | 'plan'>): [Identity, Identity] {
  return [
    identityOf(plan(), resource.model, parentColumns(resource.parents())),
    identityBy(plan(), resource.detailParams),
  ];
}

/** The rows of a bulk PATCH. The items that name none are reported later, together with validation's errors. */
export async function rowsToUpdate(call: ActionCall): Promise<Targets> {
  return findTargets(call, await readItems(call));
}

/** The rows of a bulk DELETE, or a 400. An item that is no object stands for the value in a row's URL. */
export async function rowsToDestroy(call: ActionCall): Promise<ColumnValues[]> {
  const [urlKey = ''] = identityKeys(identitiesOf(call)[1]);
  const items = (await readItems(call)).map((item) => (isPlainObject(item) ? item : { [urlKey]: item }));
  const { instances, refused } = await findTargets(call, items);
  const errors = [...refused].flatMap(([index, { messages }]) =>
    messages.map((message) => ({
      path: [index, ...(message.path ?? [])],
      detail: call.session.say(message),
    })),
  );
  if (errors.length) throw new ValidationError(errorTree(errors));
  return instances.map(must);
}

async function readItems(call: ActionCall): Promise<readonly unknown[]> {
  const { runtime } = call.resource;
  const body = await call.readBody();
  const list = asItemList(body, {}, runtime.limits.listItems);
  const items = list instanceof Failure ? list : (checkInputSize(runtime, call.plan(), body, list) ?? list);
  if (items instanceof Failure)
    throw new ValidationError(items.messages.map((message) => call.session.say(message)));
  return items;
}

async function findTargets(call: ActionCall, items: readonly unknown[]): Promise<Targets> {
  const { session, resource } = call;
  const { model } = resource;
  const identities = identitiesOf(call);
  const instances: (ColumnValues | undefined)[] = items.map(() => undefined);
  const refused = new Map<number, Failure>();
  const seen = new Set<unknown>();
  const where = await call.where();
  let withoutKey = [...items.keys()].filter((index) => isPlainObject(items[index]));
  for (const identity of identities) {
    const keys = await identify(
      session,
      call.plan(),
      identity,
      withoutKey.map((index) => items[index]),
    );
    const tuples = keys.map(validKey).filter((key) => key !== undefined);
    const rowsOf = await session.database.matchByKeys(model, identity.columns, tuples, { where });
    const rowNamed = (key: ColumnValues, item: unknown): ColumnValues | Failure => {
      const [row, another] = rowsOf(key);
      if (!row || another) return unknownKey(model, identity, item, row ? 'ambiguous' : 'does_not_exist');
      if (seen.has(rowId(model, row))) return atKey(identity, fail('duplicate'));
      seen.add(rowId(model, row));
      return row;
    };
    withoutKey.forEach((index, position) => {
      const key = keys[position];
      const row = key && !(key instanceof Failure) ? rowNamed(key, items[index]) : key;
      if (row instanceof Failure) refused.set(index, row);
      else instances[index] = row;
    });
    withoutKey = withoutKey.filter((_, position) => !keys[position]);
  }
  for (const index of withoutKey) refused.set(index, atKey(identities[1], fail('required')));
  for (const row of instances) {
    if (row) await call.checkObjectPermissions(row);
    await session.pause();
  }
  return { instances, refused };
}
