import { checkNames, mapAll } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { PERMISSIONS } from '../nest/metadata-keys.js';
import { checkRawUpload } from '../nest/serializer.pipe.js';
import { checkCreatable, checkNestedCreatable } from '../plan/creatable.js';
import { warnOfIgnoredColumns, warnOfInputRisks, warnOfUnlistedColumns } from '../plan/input-risks.js';
import type { Plan } from '../plan/plan.js';
import { LIST_OPTIONS, ListQuery } from '../query/list-query.js';
import { isConcealed } from '../runtime/columns.js';
import { columnOf } from '../schema/model.js';
import { overrides } from './overrides.js';
import { parentColumns } from './parents.js';
import type { Resource } from './resource.js';

// The start-up checks of one viewset. Most only work out what its requests will need, which throws for a mistake.

const WRITES = ['create', 'update', 'partialUpdate'] as const;

/** With one of these overridden, it cannot be told what a write will be given. */
const SUPPLIERS = ['create', 'performCreate', 'serializerFor', 'getSerializer', 'getData'];

const allActions = ({ actions, extraActions }: Resource): string[] => [...actions, ...extraActions.keys()];

const hasOverride = ({ methods }: Resource, name: string): boolean =>
  name in methods && overrides(methods, name);

/** Checks the parameters in a viewset's URLs: those that name its row, and those that name its parents. */
export function checkUrl(resource: Resource): void {
  mapAll([resource.urlParts, resource.parents], (workOut) => workOut());
}

/** Plans the DTO of each action. */
export function checkDtos(resource: Resource): void {
  const { controller } = resource;
  mapAll(allActions(resource), (action) => {
    const plan = resource.planOf(resource.dtoFor(action), action);
    checkRawUpload((controller.prototype as Row)[action] as object, plan, `${controller.name}.${action}`);
  });
}

/** Makes the permissions of each action, with their dependencies. */
export function checkPermissions(resource: Resource): void {
  if (PERMISSIONS.isUsed) resource.checkPermissionsAgree();
  mapAll(['metadata', ...allActions(resource)], (action) => resource.ruleFor(action));
}

/** Checks the filters, the search, the ordering and the paginator. */
export function checkList(resource: Resource): void {
  if (!resource.actions.includes('list')) return;
  let query: ListQuery;
  try {
    query = resource.listQuery(resource.planOf(resource.dtoFor('list'), 'list'));
  } catch (error) {
    resource.runtime.report.error(error);
    checkListEntries(resource);
    return;
  }
  warnOfKeyInCursor(resource, query);
}

/** Tries each entry of the list's options alone, so that neither another entry nor a mistake in the DTO hides it. */
function checkListEntries(resource: Resource): void {
  const { runtime, controller, options, model } = resource;
  const dtos = new Set([resource.dtoFor('list'), resource.dtoFor()]);
  const planned = [...dtos].map((dto) => runtime.planner.planDespiteMistakes(dto, controller.name));
  const plans = planned.map(({ plan }) => plan);
  if (plans.some((plan) => plan.model?.name !== model.name)) return;
  const namesFailedField = (path: unknown): boolean =>
    typeof path === 'string' &&
    planned.some(({ failedFields }) => path.split(/\W|__/).some((name) => failedFields.has(name)));
  const entries = Object.entries(options)
    .filter(([option]) => LIST_OPTIONS.includes(option))
    .flatMap(([option, value]: [string, unknown]): { path: unknown; alone: object }[] => {
      if (isList(value)) return value.map((path) => ({ path, alone: { [option]: [path] } }));
      if (option !== 'filter' || !isRecord(value)) return [{ path: value, alone: { [option]: value } }];
      return Object.keys(value).map((path) => ({ path, alone: { filter: pick(value, [path]) } }));
    });
  mapAll(
    entries,
    ({ path, alone }) => namesFailedField(path) || new ListQuery(runtime, plans, alone, controller.name),
  );
}

/** The key ends every order, and a cursor holds the values of the order. */
function warnOfKeyInCursor({ runtime, controller, model }: Resource, { paginator }: ListQuery): void {
  const secret = model.key.find((name) => isConcealed(runtime, columnOf(model, name)));
  if (secret === undefined || !paginator?.parameters?.some(({ name }) => name === 'cursor')) return;
  runtime.report.warn({
    kind: 'Secrets in output',
    place: controller.name,
    risk: `its cursors hold the key ${model.name}.${secret}, which is write-only.`,
    fix: 'Use pagination: pageNumber(), or give the model an @id that may be shown.',
  });
}

/** Checks that the actions which write can fill their rows. */
export function checkInput(resource: Resource): void {
  const { runtime, controller, model } = resource;
  const isCustom = SUPPLIERS.some((name) => hasOverride(resource, name));
  const writes = WRITES.filter((action) => resource.actions.includes(action));
  const checked = new Set<Plan>();
  mapAll(writes, (action) => {
    const plan = resource.planOf(resource.dtoFor(action), action);
    // `create` comes first, so a plan that has been seen has had every check.
    if (checked.has(plan)) return;
    checked.add(plan);
    warnOfInputRisks(runtime.report, plan);
    if (isCustom) return;
    runtime.report.attempt(() => {
      checkNestedCreatable(plan);
    });
    if (action !== 'create') return;
    const known = parentColumns(resource.parents());
    if (!plan.hooks.create.length) {
      warnOfIgnoredColumns(runtime.report, model, controller.name);
      warnOfUnlistedColumns(runtime.report, plan, known);
    }
    const fix = "override performCreate, or leave 'create' out of actions";
    checkCreatable(plan, known, controller.name, fix);
  });
}

/** The methods that bulk requests do not call, each with the actions whose single form does. */
const SKIPPED_BY_BULK = {
  getObject: ['partialUpdate', 'destroy'],
  getData: ['create', 'partialUpdate'],
};

/** An override may well refuse requests, and a client could get around it by sending a list. */
export function checkBulkOverrides(resource: Resource): void {
  const { runtime, controller, options, actions } = resource;
  if (!options.bulk) return;
  const accepted = isRecord(options.bulk) ? toList(options.bulk.skips).map(String) : [];
  checkNames(controller.name, 'method in bulk.skips:', accepted, Object.keys(SKIPPED_BY_BULK));
  for (const [method, users] of Object.entries(SKIPPED_BY_BULK)) {
    if (accepted.some((name) => name === method) || !hasOverride(resource, method)) continue;
    if (!users.some((action) => actions.includes(action))) continue;
    runtime.report.warn({
      kind: 'Overrides that bulk requests pass by',
      place: `${controller.name}.${method}`,
      risk: 'is not called for a bulk request, so what it checks or changes does not hold there.',
      fix: `Move that into scope, a permission or a hook of the DTO, or accept it with bulk: { skips: ['${method}'] }.`,
    });
  }
}
