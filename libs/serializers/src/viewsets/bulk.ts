import { isPlainObject, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { fail, Failure } from '../fields/codec.js';
import { type Identity, identityBy, identityOf } from '../plan/identity.js';
import { identify, identityKeys, placed, unknownItem } from '../write/identify.js';
import type { ActionCall } from './action-call.js';
import { parentColumns } from './parents.js';

interface Targets {
  readonly instances: readonly (Row | undefined)[];
  readonly refused: ReadonlyMap<number, Failure>;
}

/** The ways in which an item can name its row: as the DTO shows it, or else as its URL does. */
export function identitiesOf({
  resource,
  plan,
}: Pick<ActionCall, 'resource' | 'plan'>): [Identity, Identity] {
  return [
    identityOf(plan(), resource.model, parentColumns(resource.parents())),
    identityBy(plan(), resource.detailParams),
  ];
}

/** The row that each item of a bulk PATCH or DELETE names. A bare value stands for the lookup. */
export async function findTargets(
  call: ActionCall,
  items: readonly unknown[],
  takesBareValues: boolean,
): Promise<Targets> {
  const { session, resource } = call;
  const { model } = resource;
  const identities = identitiesOf(call);
  const [lookupKey = ''] = identityKeys(identities[1]);
  const inputs = items.map((item) =>
    takesBareValues && !isPlainObject(item) ? { [lookupKey]: item } : item,
  );
  const instances: (Row | undefined)[] = inputs.map(() => undefined);
  const refused = new Map<number, Failure>();
  const seen = new Set<unknown>();
  const where = await call.bounds();
  let open = [...inputs.keys()].filter((index) => isPlainObject(inputs[index]));
  for (const identity of identities) {
    const keys = await identify(
      session,
      call.plan(),
      identity,
      open.map((index) => inputs[index]),
    );
    const tuples = keys.filter((key): key is Row => !!key && !(key instanceof Failure));
    const match = await session.database.matchByKeys(model, identity.columns, tuples, { where });
    open = open.filter((index, at) => {
      const key = keys[at];
      const [row, another] = key && !(key instanceof Failure) ? match(key) : [];
      if (key instanceof Failure) refused.set(index, key);
      else if (key && (!row || another))
        refused.set(index, unknownItem(model, identity, inputs[index], row ? 'ambiguous' : 'does_not_exist'));
      else if (row && seen.has(keyOf(row, model.key)))
        refused.set(index, placed(identity, fail('duplicate')));
      else if (row) seen.add(keyOf((instances[index] = row), model.key));
      return !key;
    });
  }
  for (const index of open) refused.set(index, placed(must(identities[1]), fail('required')));
  for (const row of instances) if (row) await call.checkPermission(row);
  return { instances, refused };
}
