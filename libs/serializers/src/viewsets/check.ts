import { checkNames } from '../common/declaration-error.js';
import type { Row } from '../common/objects.js';
import { RAW_UPLOAD } from '../nest/marks.js';
import { checkCreatable, checkNestedCreatable } from '../plan/creatable.js';
import { overrides } from './overrides.js';
import { parentColumns } from './parents.js';
import type { Resource } from './resource.js';

const WRITES = ['create', 'update', 'partialUpdate'];

/** Works out all that a viewset's requests will need, so that a mistake in it stops the app at start-up. */
export function checkResource(resource: Resource): void {
  const { controller, actions, extraActions } = resource;
  const prototype = controller.prototype as Row;
  resource.lookup();
  resource.ruleFor('metadata');
  for (const action of [...actions, ...extraActions.keys()]) {
    const plan = resource.planOf(resource.dtoFor(action), action);
    resource.ruleFor(action);
    const rawField = RAW_UPLOAD.get(prototype[action] as object);
    if (rawField)
      checkNames(
        `${controller.name}.${action}`,
        'field in @RawUpload:',
        [rawField],
        plan.fields.map(({ wire }) => wire),
      );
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
