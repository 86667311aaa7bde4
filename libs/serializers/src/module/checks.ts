import { warnOfAccess } from '../audit/warnings.js';
import { mapAll } from '../common/declaration-error.js';
import { checkExtensions } from '../database/escape-trial.js';
import type { RouteInput } from '../nest/inputs.js';
import { SERIALIZE } from '../nest/metadata-keys.js';
import type { Route } from '../nest/routing/route-table.js';
import { checkRawUpload } from '../nest/serializer.pipe.js';
import { warnOfUnvalidated } from '../nest/unvalidated.js';
import { warnOfInputRisks } from '../plan/input-risks.js';
import { findManyLinks } from '../read/list-sizes.js';
import { ruleOf } from '../runtime/judge.js';
import {
  checkBulkOverrides,
  checkDtos,
  checkInput,
  checkList,
  checkPermissions,
  checkUrl,
} from '../viewsets/check.js';
import type { Resource } from '../viewsets/resource.js';
import type { Resources } from '../viewsets/resources.js';

/** What a check can look at. */
export interface App {
  readonly resources: Resources;
  /** Every route of the app, with the parameters that a DTO validates. */
  readonly inputs: ReadonlyMap<Route, readonly RouteInput[]>;
}

/**
 * Every check of an app's declarations, in the order of the report. A check throws for an error, and calls
 * `runtime.report.warn` for a warning. One that concerns a single field belongs where the field is planned, so that
 * it also covers a DTO which is first used after start-up.
 */
export const CHECKS: readonly ((app: App) => void)[] = [
  checkDefaultPermissions,
  eachViewSet(checkUrl),
  eachViewSet(checkDtos),
  eachViewSet(checkPermissions),
  eachViewSet(checkList),
  eachViewSet(checkInput),
  eachViewSet(checkBulkOverrides),
  checkHandlers,
  checkHandlerPermissions,
  checkPlainParameters,
  checkRoutesHaveClient,
  checkServiceDtos,
  checkFollowingScopes,
  // These go by the models that the checks above have planned.
  checkScopes,
  checkPrismaClient,
  checkAccess,
];

/**
 * The checks that query the database. They run once every module has been initialized. An app has to start while its
 * database is down, so only a `DeclarationError` from one of them counts.
 */
export const DATABASE_CHECKS: readonly ((app: App) => Promise<void>)[] = [
  tryExtensions,
  checkConnection,
  measureLinks,
];

function eachViewSet(check: (resource: Resource) => void): (app: App) => void {
  return ({ resources }) => mapAll(resources.byController.values(), check);
}

function checkScopes({ resources }: App): void {
  resources.runtime.checkScopes();
}

function checkAccess({ resources, inputs }: App): void {
  warnOfAccess(resources, inputs);
}

function checkPrismaClient({ resources }: App): void {
  resources.runtime.prisma.checkClient();
}

/** It is among these checks because an extension may open a transaction of its own. */
async function tryExtensions({ resources }: App): Promise<void> {
  const { planned, options } = resources.runtime.prisma;
  if (planned.size) await checkExtensions(options.client(), [...planned.keys()], options.report);
}

function checkConnection({ resources }: App): Promise<void> {
  return resources.runtime.prisma.checkConnection();
}

/** No check, but a look that has to come before the first request. */
function measureLinks({ resources: { runtime } }: App): Promise<void> {
  return findManyLinks(runtime, runtime.planner.soundPlans);
}

function checkFollowingScopes({ resources }: App): void {
  resources.runtime.checkFollowingScopes();
}

function checkDefaultPermissions({ resources }: App): void {
  ruleOf(resources.runtime, resources.permissions, 'SerializersModule');
}

/** Plans the DTOs under `@Serialize`, `@ValidBody` and their like. */
function checkHandlers({ resources: { runtime }, inputs }: App): void {
  const { planner, report } = runtime;
  for (const [{ controller, handler, key }, parameters] of inputs) {
    const place = `${controller.name}.${key}`;
    const output = SERIALIZE.get(handler, controller);
    if (output) report.attempt(() => planner.plan(output.dto, place));
    report.attempt(() => {
      const plans = mapAll(parameters, ({ dto }) => planner.plan(dto, place));
      for (const plan of plans) warnOfInputRisks(report, plan);
      if (plans[0]) checkRawUpload(handler, plans[0], place);
    });
  }
}

/** Makes the permissions of the handlers under `@Permissions` that belong to no viewset. */
function checkHandlerPermissions({ resources, inputs }: App): void {
  const plain = [...inputs.keys()].filter(({ controller }) => !resources.byController.has(controller));
  mapAll(plain, ({ controller, handler }) =>
    resources.ruleOfHandler(controller, handler as { name: string }),
  );
}

/** Only the DTOs of routes have been planned so far. One that a provider uses may never need a query. */
function checkRoutesHaveClient({ resources: { runtime } }: App): void {
  if (runtime.options.prisma !== undefined) return;
  mapAll(runtime.planner.soundPlans, ({ model, name }) => model && runtime.prisma.options.client(name));
}

function checkPlainParameters({ resources, inputs }: App): void {
  for (const route of inputs.keys()) warnOfUnvalidated(resources.runtime.report, route);
}

/** Plans the DTOs that providers have passed to `Serializers.of()` so far. */
function checkServiceDtos({ resources: { runtime } }: App): void {
  mapAll(runtime.serializers.keys(), (dto) => runtime.planner.plan(dto));
}
