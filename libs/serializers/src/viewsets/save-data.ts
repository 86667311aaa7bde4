import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { Budget, mostObjects } from '../read/budget.js';
import { Completer } from '../read/completer.js';
import { needsHolding, prepareHold, withHeld } from '../saving/hold.js';
import { keepInScope } from '../saving/keep-in-scope.js';
import { Saver } from '../saving/saver.js';
import { isOneStatement } from '../saving/write-rows.js';
import { saveHooksOf, writesOf } from '../saving/write.js';
import type { InputOptions, ValidData } from '../validation/validate.js';
import type { ActionCall } from './action-call.js';
import { checkIfMatch, recordStoredState } from './etag.js';
import { overrides } from './overrides.js';
import { performWrite } from './perform.js';

/** Saves validated data, all or nothing, and gives the rows with all that the response shows. */
export async function saveData(
  call: ActionCall,
  data: ValidData,
  input: InputOptions,
): Promise<readonly ColumnValues[]> {
  const { session, resource, viewset } = call;
  const plan = call.plan();
  const partial = input.partial ?? false;
  const writes = writesOf(session, plan, data, input);
  const saver = new Saver(session, partial);
  const isPerformed = overrides(viewset, input.instances ? 'performUpdate' : 'performCreate');
  const scope = await call.scope();
  const reach = input.instances && (await call.reachOf(input.instances.filter((row) => row !== undefined)));
  const onCommit = session.database.afterCommit.takeValidated(plan, data);

  // With nothing to check before or after it, a single statement needs no transaction.
  const needsChecks =
    !!scope ||
    !!resource.options.etag ||
    (!!reach && needsHolding(reach)) ||
    mayBeRefused(call, writes.length);
  if (!isPerformed && !needsChecks && isOneStatement(session, plan, writes))
    return readBack(
      call,
      await session.database.write(() => saver.saveAll(plan, writes), true, onCommit),
      false,
    );

  const callsApp = isPerformed || writes.some((write) => saveHooksOf(plan, write).length);
  const hold = reach && (await prepareHold(session, reach, callsApp));
  const save = async (): Promise<readonly ColumnValues[]> => {
    const held = await hold?.();
    const instance = input.many ? undefined : input.instances?.[0];
    if (instance) await checkIfMatch(call, instance);
    const rows = await saver.saveAll(
      plan,
      withHeld(writes, held),
      isPerformed ? (write) => performWrite(call, write, partial) : undefined,
    );
    await keepInScope(session, resource.model, rows, scope);
    if (input.many || !resource.options.etag) return readBack(call, rows);
    const stored = await recordStoredState(call, must(rows[0]));
    // What the app's own code has returned is shown as it is.
    return readBack(call, callsApp ? rows : [stored]);
  };
  return session.database.write(save, false, onCommit);
}

/** Whether the response could be past `outputObjects` and refused for it, which has to undo the write. */
function mayBeRefused(call: ActionCall, rows: number): boolean {
  const { session } = call;
  const projection = call.projection();
  return (
    rows * mostObjects(must(projection.load)) > session.runtime.limits.outputObjects &&
    new Budget(session, projection).refuses
  );
}

/** Loads what the response shows. While the write can still be undone, too large a response is refused. */
async function readBack(
  call: ActionCall,
  rows: readonly ColumnValues[],
  canUndo = true,
): Promise<readonly ColumnValues[]> {
  const projection = call.projection();
  const budget = new Budget(call.session, projection);
  const whole = await new Completer(call.session, canUndo ? budget : budget.lenient()).complete(
    must(projection.load),
    rows,
  );
  budget.show(projection, whole);
  return whole;
}
