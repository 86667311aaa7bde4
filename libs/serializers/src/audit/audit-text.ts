import { groupBy, toList } from '../common/lists.js';
import { Combination } from '../common/permission.js';
import type { Load } from '../plan/load.js';
import type { Field, Plan } from '../plan/plan.js';
import { propertyPath } from '../plan/source.js';
import { looksAtRows } from '../runtime/judge.js';
import type { Model } from '../schema/model.js';
import { crossingsOf, shownPlans, type Writer, writersOf } from './crossings.js';
import { nameOf } from './demands.js';
import { type AccessGraph, type Entrance, findsRow, narrowingMethods, pickingMethods } from './graph.js';

const sorted = (names: Iterable<string>): string[] => [...new Set(names)].sort();

/** The methods and paths of a route. Its versions are named where the path does not tell them apart. */
function heading({ route, action }: Entrance): { path: string; text: string } {
  const addresses = route.addresses();
  const paths = sorted(addresses.map(({ template }) => template.path));
  const versions = sorted(addresses.flatMap(({ version }) => version ?? []));
  const version = versions.length ? `, version ${versions.join(', ')}` : '';
  const text = `${route.method} ${paths.join(', ')} (${route.controller.name}.${action}${version})`;
  return { path: paths[0] ?? '', text };
}

function callers({ rule, guards, resource }: Entrance): string {
  const { own, global, marks } = guards();
  // The outermost rule stands for the list of permissions.
  const listed = rule instanceof Combination ? rule.operands : toList(rule);
  const names = [
    ...own.map((guard) => `the guard ${nameOf(guard)}`),
    ...marks.map(({ text }) => text),
    ...listed.map((each) => nameOf(each) + (looksAtRows(each) ? ' (by row)' : '')),
  ];
  const who = names.join(', ') || (resource ? 'anyone' : 'anyone (no permissions apply to this controller)');
  return [who, ...global.map((guard) => `behind the global guard ${nameOf(guard)}`)].join(', ');
}

function moduleScope(graph: AccessGraph, model: Model): string {
  const scope = graph.declaredScope(model);
  if (scope === undefined) return 'not scoped';
  if (typeof scope === 'string') return `scoped as its ${scope}`;
  return graph.isScoped(model) ? 'scoped' : 'declared open';
}

function ownScope(graph: AccessGraph, { resource, endpoint, action, parents }: Entrance): string {
  if (!resource || !endpoint) return "the handler's own queries, to which no scope applies";
  const { model, controller, extraActions } = resource;
  const skips = extraActions.get(action)?.detail && !findsRow(resource, action);
  return [
    `${model.name} is ${moduleScope(graph, model)}`,
    ...parents.map(({ param, path }) => `:${param} is its ${path}`),
    ...narrowingMethods(resource).map((method) => `${controller.name}.${method}`),
    ...(skips ? ['the action does not call getObject, so none of this holds for its row'] : []),
  ].join('; ');
}

function reaches(graph: AccessGraph, entrance: Entrance): string[] {
  return sorted(
    [...groupBy(crossingsOf([entrance]), ({ target }) => target)].map(([model, ways]) => {
      const notes = [
        moduleScope(graph, model),
        ...(ways.every(({ hasWhere }) => hasWhere) ? ['under a where'] : []),
        ...(ways.some(({ isPlainKey }) => isPlainKey) ? ['by a plain foreign key that no scope checks'] : []),
      ];
      return `${model.name} (${notes.join(', ')})`;
    }),
  );
}

function loadedPaths(load: Load | undefined): string[] {
  if (!load) return [];
  return [
    ...load.columns,
    ...load.counts.map(({ relation, figure }) =>
      figure ? `${relation.name}.${figure.column.name}._${figure.aggregate}` : `${relation.name}._count`,
    ),
    ...load.relations.flatMap(({ relation, load: inner }) =>
      loadedPaths(inner).map((path) => `${relation.name}.${path}`),
    ),
  ];
}

/** A field by the column or the relation behind it, which its own name need not tell. */
function sourceText(field: Field): string {
  if (field.kind === 'method' && field.forRequest) return `${field.name}(as each request selects)`;
  if (field.kind === 'method') return `${field.name}(${loadedPaths(field.load).join(' ')})`;
  if (field.kind === 'link')
    return `${field.name}(${field.reference.parts.map((part) => propertyPath(part).join('.')).join(' ')})`;
  if (field.kind !== 'relation') return propertyPath(field).join('.') || field.name;
  const slug = field.reference.kind === 'slug' ? toList(field.options.slug) : [];
  return [...[...field.via, field.relation].map(({ name }) => name), ...slug].join('.');
}

function fieldText(field: Field, notes: readonly (string | false | undefined)[]): string {
  const said = [field.options.visible && 'if visible', ...notes].filter(Boolean);
  return sourceText(field) + (said.length ? ` [${said.join(', ')}]` : '');
}

function writtenText(field: Field, updates: boolean): string {
  const rule = field.kind === 'relation' ? field.rule : undefined;
  const removes = updates && field.kind === 'relation' && field.onOmit === 'delete' && !field.createOnly;
  return fieldText(field, [
    field.hidden && 'by the server',
    field.createOnly && 'on create',
    removes && 'deletes rows left out',
    rule instanceof Combination && `under ${rule.operands.map(nameOf).join(' and ')}`,
  ]);
}

function planLine(verb: string, { name, model }: Plan, fields: readonly string[]): string {
  return `${verb} ${model ? `${model.name} as ${name}` : name}: ${[...new Set(fields)].join(', ') || 'nothing'}`;
}

function shownLine(plan: Plan): string {
  const fields = plan.fields.filter(({ readable }) => readable);
  const texts = fields.map((field) =>
    fieldText(field, [field.kind === 'relation' && field.expand && 'expands']),
  );
  return planLine('shows', plan, texts);
}

function writtenLine({ plan, updates }: Writer): string {
  const texts = plan.fields.filter(({ writable }) => writable).map((field) => writtenText(field, updates));
  return planLine(plan.model ? 'writes' : 'takes', plan, texts);
}

function lines(graph: AccessGraph, entrance: Entrance): string[] {
  const { resource, endpoint, output, intakes } = entrance;
  const reached = reaches(graph, entrance);
  const pickers = endpoint && resource && output ? pickingMethods(resource) : [];
  return [
    `who: ${callers(entrance)}`,
    `scope: ${ownScope(graph, entrance)}`,
    ...(reached.length ? [`reaches: ${reached.join(', ')}`] : []),
    ...[...shownPlans([output])].map(shownLine),
    ...writersOf(intakes).map(writtenLine),
    ...pickers.map((name) => `${name} may pick another DTO, which is not listed here`),
  ];
}

/** What `Serializers.audit()` gives: a paragraph for each route. They are sorted, so that moving code changes nothing. */
export function auditText(graph: AccessGraph): string {
  const paragraphs = graph.entrances.map((entrance) => {
    const { path, text } = heading(entrance);
    const body = lines(graph, entrance).map((line) => `  ${line}\n`);
    return { order: `${path} ${text}`, text: `${text}\n${body.join('')}` };
  });
  paragraphs.sort((a, b) => Number(a.order > b.order) - Number(a.order < b.order));
  return paragraphs.map(({ text }) => text).join('\n');
}
