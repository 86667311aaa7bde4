import { isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { createsRows } from '../plan/creatable.js';
import type { Load } from '../plan/load.js';
import {
  type Field,
  isSentByClient,
  type Plan,
  plansWithin,
  type RelationField,
  storedIn,
} from '../plan/plan.js';
import type { Filter } from '../query/list-query.js';
import type { Model, Relation } from '../schema/model.js';
import type { Entrance, Intake } from './graph.js';
import { functionText, keysIn, readsQuery } from './method-text.js';

/** One step from a route's own rows to the rows of a model. */
export interface Crossing {
  readonly target: Model;
  /** The field or the option that takes the step, such as `TaskDto.parent`. */
  readonly place: string;
  /** Whether it has a `where` of its own. */
  readonly hasWhere: boolean;
  /** Whether it tells more of the rows than their keys. */
  readonly readsColumns: boolean;
  /** Whether it is a foreign key that a DTO treats as a plain column, to which no scope applies. */
  readonly isPlainKey?: boolean;
}

/** A DTO that takes input, at the top of a body or nested in it. */
export interface Writer {
  readonly plan: Plan;
  /** Whether its input can go to a stored row, and not only to a new one. */
  readonly updates: boolean;
  /** Whether that can happen as under PUT, where a field that is not sent takes its default. */
  readonly replaces: boolean;
}

/** The plans that give output within these, always or under `?expand=`. */
export function shownPlans(roots: Iterable<Plan | undefined>): Set<Plan> {
  const plans = new Set([...roots].filter((plan) => plan !== undefined));
  for (const { fields } of plans) {
    for (const field of fields) {
      if (field.readable && (field.nested ?? (field.kind === 'relation' && field.expand)))
        for (const inner of plansWithin(field)) plans.add(inner);
    }
  }
  return plans;
}

/** Whether input for a relation can change the columns of related rows that are stored already. */
export function updatesRows({ write, options, createOnly }: RelationField, parentIsStored: boolean): boolean {
  return !!options.allowUpdate || (write === 'owned' && parentIsStored && !createOnly);
}

/** The DTOs that take some of this input, each with the most that it can do. */
export function writersOf(intakes: readonly Intake[]): Writer[] {
  const writers = new Map<Plan, Writer>();
  const visit = (plan: Plan, updates: boolean, replaces: boolean): void => {
    const known = writers.get(plan);
    if (known && (known.updates || !updates) && (known.replaces || !replaces)) return;
    writers.set(plan, { plan, updates, replaces });
    for (const field of plan.fields) {
      if (!field.nested || !isSentByClient(field)) continue;
      if (field.kind !== 'relation') visit(field.nested(), false, false);
      else if (updatesRows(field, updates)) visit(field.nested(), true, replaces || !updates);
      else if (createsRows(field)) visit(field.nested(), false, false);
    }
  };
  for (const { plan, use } of intakes) visit(plan, use !== 'create', use === 'replace');
  return [...writers.values()];
}

/** The relations whose foreign key a field holds as a plain column. */
export function relationsBehind(field: Field): Relation[] {
  const stored = storedIn(field);
  if (stored?.kind !== 'column') return [];
  return stored.model.relations.filter(({ fields }) => fields?.includes(stored.name));
}

const step = ({ target }: Relation, place: string, readsColumns: boolean, where?: unknown): Crossing => ({
  target,
  place,
  hasWhere: !!where,
  readsColumns,
});

/** The steps by which an `orderBy` of a model's rows leaves that model. */
function orderCrossings(model: Model, orderBy: readonly Row[] | undefined, place: string): Crossing[] {
  return (orderBy ?? []).flatMap(Object.entries).flatMap(([name, inner]: [string, unknown]) => {
    const relation = model.fields.get(name);
    if (relation?.kind !== 'relation' || !isRecord(inner)) return [];
    const { target, list } = relation;
    const readsColumns = !list && Object.keys(inner).some((key) => !target.key.includes(key));
    return [
      step(relation, `the orderBy of ${place}`, readsColumns),
      ...orderCrossings(target, [inner], place),
    ];
  });
}

/** The steps that a filter of the app's seems to take with what the client sends, by the relations in its text. */
function filterCrossings(model: Model, filter: Filter, place: string): Crossing[] {
  const text = functionText(Reflect.get(filter, 'where'));
  const keys = readsQuery(text) ? keysIn(text) : new Set();
  const models = new Set([model]);
  const crossings: Crossing[] = [];
  for (const { relations } of models) {
    for (const relation of relations.filter(({ name }) => keys.delete(name))) {
      const { target } = relation;
      const readsColumns = target.columns.some(({ name }) => keys.has(name) && !target.key.includes(name));
      crossings.push(step(relation, place, readsColumns));
      models.add(target);
    }
  }
  return crossings;
}

function loadCrossings(load: Load | undefined, place: string): Crossing[] {
  if (!load) return [];
  return [
    ...load.counts.map(({ relation, where, figure }) => step(relation, place, !!figure, where)),
    ...load.relations.flatMap(({ relation, where, orderBy, load: inner }) => [
      step(relation, place, true, where),
      ...orderCrossings(relation.target, orderBy, place),
      ...loadCrossings(inner, place),
    ]),
  ];
}

function fieldCrossings(field: Field): Crossing[] {
  const { place } = field;
  if (field.kind === 'method') return loadCrossings(field.load, place);
  const crossings = field.kind === 'link' ? [] : field.via.map((each) => step(each, place, true));
  if (field.kind === 'value' || field.kind === 'object') {
    for (const relation of relationsBehind(field))
      crossings.push({ ...step(relation, place, false), isPlainKey: true });
    return crossings;
  }
  const { kind, parts } = field.reference;
  if (field.kind !== 'link') {
    const readsColumns = kind === 'slug' || plansWithin(field).length > 0;
    crossings.push({ target: field.target, place, hasWhere: !!field.options.where, readsColumns });
  }
  if (field.kind === 'relation') crossings.push(...orderCrossings(field.target, field.orderBy, place));
  for (const { via } of parts) crossings.push(...via.map((each) => step(each, place, kind === 'slug')));
  return crossings;
}

function urlCrossings({ route, parents, query }: Entrance): Crossing[] {
  const { name } = route.controller;
  const crossings = parents.flatMap(({ param, via }) =>
    via.map((relation) => step(relation, `:${param} in the path of ${name}`, false)),
  );
  if (!query) return crossings;
  const options = {
    filter: query.fieldFilters,
    search: query.search,
    ordering: query.sortables,
    defaultOrdering: query.defaultOrder,
  };
  for (const filter of query.filters)
    crossings.push(...filterCrossings(query.model, filter, `a filter of ${name}`));
  for (const [option, entries] of Object.entries(options)) {
    for (const { path } of entries) {
      const readsColumns = !!path.column && !path.column.model.key.includes(path.column.name);
      const place = `the ${option} '${path.name}' of ${name}`;
      crossings.push(...path.steps.map(({ relation, where }) => step(relation, place, readsColumns, where)));
    }
  }
  return crossings;
}

/** Every step that a caller of these routes can take, by output, by input or by the URL. */
export function crossingsOf(entrances: readonly Entrance[]): Crossing[] {
  const fields = new Set<Field>();
  const crossings = entrances.flatMap(urlCrossings);
  for (const plan of shownPlans(entrances.map(({ output }) => output))) {
    for (const field of plan.fields) if (field.readable) fields.add(field);
    crossings.push(...loadCrossings(plan.afterLoad, `an @AfterSerialize hook of ${plan.name}`));
  }
  for (const { plan } of writersOf(entrances.flatMap(({ intakes }) => intakes))) {
    for (const field of plan.fields) if (isSentByClient(field)) fields.add(field);
  }
  return [...crossings, ...[...fields].flatMap(fieldCrossings)];
}
