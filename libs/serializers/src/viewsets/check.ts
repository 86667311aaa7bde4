import type { Row } from '../common/types.js';
import { checkRawUpload } from '../nest/serializer.pipe.js';
import { checkCreatable, checkNestedCreatable } from '../plan/creatable.js';
import { overrides } from './overrides.js';
import { parentColumns } from './parents.js';
import type { Resource } from './resource.js';

const WRITES = ['create', 'update', 'partialUpdate'];

/** Works out all that a viewset's requests will need, so that a mistake in it stops the app at start-up. */
export function checkResource(resource: Resource): void {
  const { controller, actions, extraActions } = resource;
  const prototype = controller.prototype as Row;
  resource.urlParts();
  resource.ruleFor('metadata');
  for (const action of [...actions, ...extraActions.keys()]) {
    const plan = resource.planOf(resource.dtoFor(action), action);
    resource.ruleFor(action);
    checkRawUpload(prototype[action] as object, plan, `${controller.name}.${action}`);
    if (action === 'list') resource.listQuery(plan);
    if (!WRITES.includes(action)) continue;
    const isCustom = ['create', 'performCreate', 'serializerFor'].some((name) => overrides(prototype, name));
    if (isCustom) continue;
    if (action === 'create')
      checkCreatable(
        plan,
        parentColumns(resource.parents()),
        controller.name,
        "override performCreate, or leave 'create' out of actions",
      );
    checkNestedCreatable(plan);
  }
  resource.parents();
}
