import type { Report } from '../common/report.js';
import { createsRows } from '../plan/creatable.js';
import { type Field, isSentByClient, type RelationField, storedIn } from '../plan/plan.js';
import { isServersOwn } from '../plan/servers-own.js';
import { looksAtRows } from '../runtime/judge.js';
import { relationsBehind, updatesRows, writersOf } from './crossings.js';
import { admits, byDemands } from './demands.js';
import type { AccessGraph, Entrance, Intake } from './graph.js';
import { functionText, readsUser } from './method-text.js';

/** A PUT that leaves a field out applies its default too. */
function warnOfCallerDefault(report: Report, field: Field): void {
  const given: unknown = field.options.default;
  if (typeof given !== 'function' || !isSentByClient(field)) return;
  // A default that only goes by the caller, such as their language, makes no owner.
  const isOwner = field.kind === 'relation' || relationsBehind(field).length > 0;
  if (!isOwner || !readsUser(functionText(given))) return;
  report.warn({
    kind: 'Owners that an update overwrites',
    place: field.place,
    risk: 'defaults to the caller, so a client can name someone else, and a PUT that leaves it out takes the row over.',
    fix: 'Use setOnCreate in place of default, or add createOnly: false if that is meant.',
  });
}

/** A hidden default is applied by every PUT, so an owner that is set by one changes hands. */
function warnOfHiddenDefault(report: Report, field: Field): void {
  if (field.createOnly || field.options.createOnly === false || !storedIn(field)) return;
  if (!field.hidden) {
    warnOfCallerDefault(report, field);
    return;
  }
  report.warn({
    kind: 'Hidden fields that an update overwrites',
    place: field.place,
    risk: 'takes its default again on every PUT, so a row that someone else sends back becomes theirs.',
    fix: "Use setOnCreate in place of type: 'hidden' and default, or add createOnly: false if each update is to set it.",
  });
}

function warnOfImplicitInput(report: Report, field: Field): void {
  const stored = storedIn(field);
  if (!field.implicit || field.declared.readOnly === false || !stored || !isServersOwn(stored)) return;
  report.warn({
    kind: 'Columns that clients can write',
    place: field.place,
    risk: "is named like a value that only the server should set, and 'all' or exclude lets clients write it.",
    fix: 'Make it readOnly, or say that they may: set readOnly: false, or list the fields.',
  });
}

/** A scope is applied to a relation, and not to a number that happens to be its foreign key. */
function warnOfPlainKey(graph: AccessGraph, field: Field): void {
  if (field.declared.readOnly === false) return;
  const unchecked = relationsBehind(field).find(
    // A row whose scope follows the relation cannot be saved under a parent that is out of scope.
    ({ name, model, target }) => graph.isScoped(target) && graph.declaredScope(model) !== name,
  );
  if (!unchecked) return;
  graph.runtime.report.warn({
    kind: 'Foreign keys that no scope checks',
    place: field.place,
    risk: `is a plain column, so a client can point it at a ${unchecked.target.name} that is out of scope.`,
    fix: `Use the relation, as in @SerializerField({ source: '${unchecked.name}' }), make it readOnly, or accept that with readOnly: false.`,
  });
}

/** Warns of fields that let a client set more than their author is likely to have meant. */
export function warnOfOpenInput(graph: AccessGraph): void {
  const { report } = graph.runtime;
  for (const { plan, replaces } of writersOf(graph.entrances.flatMap(({ intakes }) => intakes))) {
    for (const field of plan.fields) {
      if (replaces) warnOfHiddenDefault(report, field);
      if (!isSentByClient(field)) continue;
      warnOfImplicitInput(report, field);
      warnOfPlainKey(graph, field);
    }
  }
}

/** What input for a relation can do to the related rows, as the actions that their own viewset has for it. */
function effectsOf(field: RelationField, parentIsStored: boolean): string[][] {
  const { relation, write, onOmit, createOnly } = field;
  const moves = relation.side === 'reverse' && write !== 'owned';
  const deletes = parentIsStored && !createOnly && onOmit === 'delete';
  return [
    ...(moves || updatesRows(field, parentIsStored) ? [['update', 'partialUpdate']] : []),
    ...(deletes ? [['destroy']] : []),
    ...(createsRows(field) ? [['create']] : []),
  ];
}

/** The route of the model's own that would not let this caller do the same to every row. */
function stricterRoute(routes: readonly Entrance[], met: readonly object[]): Entrance | undefined {
  const byRow = routes.find(({ action, rule }) => action !== 'create' && looksAtRows(rule));
  return byRow ?? (routes.some((route) => admits(route, met)) ? undefined : routes[0]);
}

/** Warns of relations that write rows without the permissions that those rows' own viewset asks for. */
export function warnOfNestedWrites(graph: AccessGraph): void {
  const told = new Set<Field>();
  const writesRelatedRows = ({ plan }: Intake): boolean =>
    plan.fields.some(
      (field) =>
        isSentByClient(field) &&
        (!!field.nested || (field.kind === 'relation' && field.relation.side !== 'forward')),
    );
  const writing = graph.entrances.filter(({ intakes }) => intakes.some(writesRelatedRows));
  for (const { met, entrances } of byDemands(writing)) {
    for (const { plan, updates } of writersOf(entrances.flatMap(({ intakes }) => intakes))) {
      for (const field of plan.fields) {
        if (field.kind !== 'relation' || !isSentByClient(field)) continue;
        if (field.options.permissions || told.has(field)) continue;
        const own = graph.entrancesTo(field.target);
        const stricter = effectsOf(field, updates)
          .map((actions) => own.filter(({ action }) => actions.includes(action)))
          .map((routes) => stricterRoute(routes, met))
          .find(Boolean);
        if (!stricter) continue;
        told.add(field);
        graph.runtime.report.warn({
          kind: 'Relations that pass by permissions',
          place: field.place,
          risk: `writes ${field.target.name} rows without asking the permissions of ${stricter.route.controller.name}.`,
          fix: 'Give the field permissions of its own, or make it readOnly. permissions: [AllowAny] lets whoever may write the parent do it.',
        });
      }
    }
  }
}
