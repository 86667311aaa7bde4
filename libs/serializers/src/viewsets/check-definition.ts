import { checkNames, DeclarationError, mapAll } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import type { Report } from '../common/report.js';
import { isPlainObject, isRecord } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { LIST_OPTIONS } from '../query/list-query.js';
import { holderOf } from '../schema/implied.js';
import { columnOf, type Model } from '../schema/model.js';
import { type ActionOptions, type Definition, extraActions } from './definition.js';
import { toggleOf, togglePath } from './toggle-path.js';

// The checks of a viewset's options that need no provider. Each adds to the report, so that none hides the next.

/** Checks the names that a viewset's options use. */
export function checkDefinition(
  report: Report,
  place: string,
  { offered, options }: Definition,
  model: Model,
  extraActions: readonly string[],
): void {
  const known = [...offered, ...extraActions];
  const byAction = isPlainObject(options.permissions) ? options.permissions : {};
  const lists: [what: string, given: readonly string[], known: readonly string[]][] = [
    ['action', options.actions ?? [], offered],
    ['export format', options.export ?? [], ['csv', 'ndjson']],
    ['action in serializers:', Object.keys(options.serializers ?? {}), known],
    ['action in permissions:', Object.keys(byAction), [...known, 'default']],
    ['column in lookup:', toList(options.lookup), model.columns.map(({ name }) => name)],
  ];
  for (const [what, given, names] of lists)
    report.attempt(() => {
      checkNames(place, what, given, names);
    });
  for (const check of [checkSingleton, checkWireFormat, checkToggles])
    report.attempt(() => {
      check(place, options, model, extraActions);
    });
}

type Options = Definition['options'];

function checkSingleton(place: string, options: Options): void {
  const { singleton, actions = [] } = options;
  if (singleton === undefined) return;
  if (typeof singleton !== 'function')
    throw new DeclarationError(
      place,
      'singleton takes a function of ctx, as in (ctx) => ({ id: currentUser(ctx).id }).',
    );
  const idle = ['lookup', 'bulk', 'export', ...LIST_OPTIONS].find((name) => (options as Row)[name]);
  if (idle ?? actions.includes('list'))
    throw new DeclarationError(
      place,
      `a singleton has no list and no key in its URL. Remove '${idle ?? 'list'}'.`,
    );
}

function checkWireFormat(place: string, { bodyKey = {}, put = 'whole' }: Options): void {
  checkNames(place, 'value of put:', [put], ['whole', 'partial']);
  const keys = isRecord(bodyKey) ? bodyKey : { one: bodyKey };
  checkNames(place, 'key in bodyKey:', Object.keys(keys), ['one', 'many', 'count']);
  if (!Object.values(keys).every((key) => key === undefined || (typeof key === 'string' && key !== '')))
    throw new DeclarationError(
      place,
      "bodyKey is a name, or { one: 'article', many: 'articles', count: 'total' }.",
    );
  if (keys.count !== undefined && (keys.many === undefined || keys.many === keys.count))
    throw new DeclarationError(
      place,
      "the count in bodyKey stands beside a list's own key. Give many a name of its own.",
    );
}

function checkToggles(
  place: string,
  { toggles = {} }: Options,
  model: Model,
  extraActions: readonly string[],
): void {
  mapAll(Object.entries(toggles), ([name, given]) => {
    const toggle = toggleOf(given);
    if (!extraActions.includes(name))
      throw new DeclarationError(place, `a viewset has a method named '${name}' already. Rename the toggle.`);
    checkNames(`${place}.${name}`, 'option', Object.keys(toggle), ['source', 'permissions', 'caller']);
    togglePath(model, toggle.source, `${place}.${name}`);
  });
}

const ACTION_OPTIONS = ['detail', 'method', 'path', 'serializer', 'many', 'permissions', 'skipsGetObject'];
const METHODS = ['get', 'post', 'put', 'patch', 'delete'];

/** Checks the options of one `@Action`. Gives whether a route can be made of them. */
function checkAction(report: Report, place: string, options: ActionOptions): boolean {
  if (!isRecord(options)) {
    report.error(new DeclarationError(place, '@Action takes its options, such as { detail: true }.'));
    return false;
  }
  report.attempt(() => {
    checkNames(place, 'option', Object.keys(options), ACTION_OPTIONS);
  });
  return !!report.attempt(() => {
    const methods = toList(options.method).map((method) => method.toLowerCase());
    checkNames(place, 'method', methods, METHODS);
    return true;
  });
}

/** A viewset's `@Action` methods, checked, less those that take the name of a built-in action. */
export function checkedExtraActions(
  report: Report,
  controller: Class,
  { offered }: Definition,
): Map<string, ActionOptions> {
  const actions = extraActions(controller);
  for (const [name, options] of actions) {
    // An action stands in for the wrong one, so that what else names it is no error too.
    if (!checkAction(report, `${controller.name}.${name}`, options)) actions.set(name, { detail: false });
  }
  for (const taken of [...offered, 'metadata']) {
    if (!actions.delete(taken)) continue;
    const fix = `Rename the method, and say path: '${taken}' to keep its URL.`;
    const problem = `@Action cannot take the name of a built-in action. ${fix}`;
    report.error(new DeclarationError(`${controller.name}.${taken}`, problem));
  }
  return actions;
}

/** The URL columns that the controller's own path does not have already. `params` are those of that path. */
export function detailParamsOf(
  place: string,
  model: Model,
  urlColumns: readonly string[],
  params: readonly string[],
): string[] {
  const rest = urlColumns.filter((name) => !params.includes(name));
  const clash = params.find((name) => urlColumns.includes(name) && !holderOf(columnOf(model, name)));
  if (clash === undefined && (rest.length || !urlColumns.length)) return rest;
  throw new DeclarationError(
    place,
    `its path has :${clash ?? params.join()}, which the row's own lookup needs. Name the parameter after the relation.`,
  );
}
