import { DeclarationError } from '../common/declaration-error.js';
import { BuiltInError } from '../common/errors.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { allOf } from '../database/conditions.js';
import { keyOf } from '../database/keys.js';
import { prepareHold } from '../saving/hold.js';
import { removeRows } from '../saving/remove-rows.js';
import { foreignKey, joinValues } from '../schema/relations.js';
import { currentUser } from '../session/context.js';
import type { ActionCall } from './action-call.js';
import { toggleOf, togglePath } from './toggle-path.js';

/** Joins the caller with a row, or parts the two. Either may be repeated. */
export async function setToggle(
  call: ActionCall,
  name: string,
  row: ColumnValues,
  isOn: boolean,
): Promise<void> {
  const { resource, session, ctx } = call;
  const { database } = session;
  const { model, controller, options } = resource;
  const place = `${controller.name}.${name}`;
  const { source, caller = currentUser } = toggleOf(must(options.toggles?.[name]));
  const { list, onward, target } = togglePath(model, source, place);
  const key = pick((await caller(ctx)) as ColumnValues, target.key);
  if (keyOf(key, target.key) === undefined)
    throw new DeclarationError(
      place,
      `the user has no '${target.key.join()}'. Say which ${target.name} it is with caller.`,
    );
  const hold = await prepareHold(session, await call.reachOf([row]), false);
  await database.write(async () => {
    await hold();
    // Under the row's lock, two requests cannot both find that there is no link yet.
    const isThere = await database.lock(model, row);
    const [other] = await database.findByKeys(target, target.key, [key], {
      where: await session.scopeWhere(target),
    });
    if (!isThere) throw new BuiltInError(404, 'not_found');
    if (!other) throw new BuiltInError(403, 'permission_denied');
    if (!onward) {
      await database.update(model, row, {}, [{ relation: list, [isOn ? 'connect' : 'disconnect']: [other] }]);
      return;
    }
    const values = { ...joinValues(list, row), ...foreignKey(onward, other) };
    const stored = await database.findMany(list.target, {
      where: allOf(values, session.runtime.softDelete.liveWhere(list.target)),
    });
    if (!isOn) await removeRows(session, list.target, stored);
    else if (!stored.length) await database.create(list.target, values);
  });
}
