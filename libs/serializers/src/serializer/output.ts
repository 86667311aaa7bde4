import { isList, isRecord } from '../common/type-checks.js';
import type { Plan } from '../plan/plan.js';
import { Budget, followsWrite, isExpandedByClient, TooManyObjects } from '../read/budget.js';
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

/**
 * The output for rows that a write may have stored, which no 400 may follow. If what the client has expanded is too
 * much, it gets the rows without that.
 */
async function renderWritten(
  session: Session,
  projection: Projection,
  rows: unknown,
  loaded: boolean,
): Promise<unknown> {
  if (!isExpandedByClient(session, projection))
    return render(session, projection, rows, loaded, new Budget(session, projection).lenient());
  try {
    return await render(session, projection, rows, loaded);
  } catch (error) {
    if (!(error instanceof TooManyObjects)) throw error;
    return renderWritten(session, projection.unexpanded(), rows, false);
  }
}

/** The output for a row, a list or a page. Pass `loaded` for rows that were fetched for this very projection. */
export async function toOutput(
  session: Session,
  projection: Projection,
  value: unknown,
  loaded = false,
  budget?: Budget,
): Promise<unknown> {
  const { plan } = projection;
  if (renderedBy(value) === plan) return value;
  const isPaged = isPage(plan, value);
  const rows = isPaged ? value.results : value;
  const results = await (followsWrite(session)
    ? renderWritten(session, projection, rows, loaded)
    : render(
        session,
        projection,
        rows,
        loaded,
        budget ?? new Budget(session, projection, isPaged && !!session.ctx.request),
      ));
  const output = isPaged ? { ...value, results } : results;
  if (typeof output === 'object' && output !== null) rendered.set(output, plan);
  return output;
}
