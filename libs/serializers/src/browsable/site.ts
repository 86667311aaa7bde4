import { cached } from '../common/cache.js';
import { isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { toText } from '../fields/wire.js';
import type { Route } from '../nest/routing/route-table.js';
import { type Field, isVisible, type Plan, type Reference, storedIn } from '../plan/plan.js';
import type { Linker } from '../runtime/web.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import type { Resource } from '../viewsets/resource.js';
import type { Resources } from '../viewsets/resources.js';
import type { ChoiceSource } from './choice-source.types.js';

/** The field that shows a column of the plan's own model as it is. A relation shows its foreign key. */
export function fieldShowing({ fields }: Plan, column: string): Field | undefined {
  return fields.find((field) => {
    const stored = field.readable && !field.transform?.output ? storedIn(field) : undefined;
    if (stored?.kind === 'column')
      return stored.name === column && typeof field.options.format !== 'function';
    const isKey = field.kind === 'relation' && !field.nested && field.reference.kind === 'key';
    return isKey && stored?.fields?.join() === column && stored.to.join() === stored.target.key.join();
  });
}

/** The columns by which a key or a slug names a row. */
export const columnsNamed = ({ parts }: Reference): string[] => parts.map(({ name }) => name);

const isScalar = (value: unknown): value is string | number | boolean =>
  ['string', 'number', 'boolean'].includes(typeof value);

/** The app's routes as one request can link to them. A link is made only of what the response shows. */
export class Site {
  private readonly linkers = new Map<Resource, Linker | null>();

  /** Where the rows of each relation can be found. A form may have many controls for one relation. */
  readonly sources = new Map<Reference, Promise<ChoiceSource | undefined>>();

  constructor(
    readonly resources: Resources,
    readonly session: Session,
  ) {}

  /** Fills `params` into a route's path. It gives nothing if the route needs a parameter that this request lacks. */
  linkerTo(route: Route | undefined, params: readonly string[]): Linker | undefined {
    const { ctx } = this.session;
    const addresses = route
      ?.addresses()
      .filter(
        ({ version, template }) =>
          (version === undefined || ctx.version === undefined || version === ctx.version) &&
          template.params.every((name) => params.includes(name) || name in ctx.params),
      );
    return addresses?.length ? this.resources.runtime.web.linkTo(addresses, params, ctx) : undefined;
  }

  /** The link to a row that is known by the values of some columns. `own` is the viewset to try first. */
  rowLink(model: Model, valueOf: (column: string) => unknown, own?: Resource): string | undefined {
    for (const resource of [...(own ? [own] : []), ...this.resources.ofModel(model)]) {
      const { urlColumns, actions, options } = resource;
      const values = urlColumns.map(valueOf);
      if (!actions.includes('retrieve') || options.singleton || !values.length || !values.every(isScalar))
        continue;
      const link = cached(
        this.linkers,
        resource,
        () => this.linkerTo(resource.route('detail'), urlColumns) ?? null,
      );
      if (link) return link(values.map(toText));
    }
    return undefined;
  }

  /** The link to the row that an object of a plan's output stands for. */
  outputLink(plan: Plan, output: Row, own?: Resource): string | undefined {
    const { model } = plan;
    if (!model) return undefined;
    const valueOf = (column: string): unknown => output[fieldShowing(plan, column)?.wire ?? ''];
    const made = this.rowLink(model, valueOf, own?.model === model ? own : undefined);
    const routes = this.resources.ofModel(model).map(({ name }) => `${name}-detail`);
    const self = plan.fields.find((field) => field.kind === 'link' && routes.includes(field.reference.route));
    const shown = self && output[self.wire];
    return made ?? (typeof shown === 'string' ? shown : undefined);
  }

  /** The link to the row that a key, a slug or a link names. Where no URL has those columns, a list is filtered by them. */
  referenceLink(target: Model, reference: Reference, value: unknown): string | undefined {
    if (reference.kind === 'link') return typeof value === 'string' ? value : undefined;
    const [first = '', second] = columnsNamed(reference);
    const values = second && isRecord(value) ? value : { [first]: value };
    return (
      this.rowLink(target, (column) => values[column]) ??
      (second ? undefined : this.filterLink(target, first, value))
    );
  }

  /** The text fields by which a person knows a plan's rows. */
  labelFields({ fields }: Plan): string[] {
    const texts = fields.filter(
      (field) =>
        field.kind === 'value' &&
        field.readable &&
        !field.via.length &&
        ['string', 'email', 'slug'].some((type) => type === field.options.type) &&
        isVisible(field, this.session.ctx),
    );
    const names = texts.filter(({ name }) => /name$|title|label|subject/i.test(name));
    const sure = texts.filter(({ allowNull, options }) => !allowNull && !options.allowBlank);
    return (names.length ? names.slice(0, 2) : (sure.length ? sure : texts).slice(0, 1)).map(
      ({ wire }) => wire,
    );
  }

  private filterLink(target: Model, column: string, value: unknown): string | undefined {
    for (const resource of this.resources.ofModel(target).filter(({ actions }) => actions.includes('list'))) {
      const { fieldFilters } = resource.listQuery(resource.planOf(resource.dtoFor('list'), 'list'));
      const list =
        fieldFilters.some(({ name }) => name === column) && this.linkerTo(resource.route('list'), []);
      if (!list || !isScalar(value)) continue;
      const link = list([]);
      return `${link}${link.includes('?') ? '&' : '?'}${new URLSearchParams({ [column]: toText(value) }).toString()}`;
    }
    return undefined;
  }
}
