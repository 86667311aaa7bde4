import { isList, isRecord } from '../common/type-checks.js';
import type { Plan } from '../plan/plan.js';
import type { Projection } from '../read/projection.js';
import { render } from '../read/rendering.js';
import type { Session } from '../session/session.js';

const rendered = new WeakMap<object, Plan>();

/** The plan that made this value, if `toOutput` made it. Output must not be serialized a second time. */
export function renderedBy(value: unknown): Plan | undefined {
  return typeof value === 'object' && value !== null ? rendered.get(value) : undefined;
}

/** Whether a value is a page of rows, and not a row that happens to have a field named `results`. */
export function isPage(plan: Plan, value: unknown): value is { readonly results: readonly unknown[] } {
  return (
    isRecord(value) &&
    isList(value.results) &&
    !plan.byName.has('results') &&
    !plan.model?.fields.has('results')
  );
}

/** The output for a row, a list or a page. Pass `loaded` for rows that were fetched for this very projection. */
export async function toOutput(
  session: Session,
  projection: Projection,
  value: unknown,
  loaded = false,
): Promise<unknown> {
  const { plan } = projection;
  if (renderedBy(value) === plan) return value;
  const output = isPage(plan, value)
    ? { ...value, results: await render(session, projection, value.results, loaded) }
    : await render(session, projection, value, loaded);
  if (typeof output === 'object' && output !== null) rendered.set(output, plan);
  return output;
}
