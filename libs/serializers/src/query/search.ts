import { DeclarationError } from '../common/declaration-error.js';
import { type Codec, fail, Failure } from '../fields/codec.js';
import type { Plan } from '../plan/plan.js';
import { keyCodec } from '../runtime/column-codecs.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Column, Model } from '../schema/model.js';
import { splitTerms } from '../session/query-values.js';
import type { Session } from '../session/session.js';
import { across } from './across.js';
import { anyCriterion, type Criterion } from './criterion.js';
import { isPathVisible, type QueryPath, resolveQueryPath } from './paths.js';
import { isText, type TextComparison, textCriterion } from './text.js';

/** One of the paths in which `?search=` looks. */
export interface SearchPath {
  readonly path: QueryPath;
  readonly column: Column;
  readonly comparison: TextComparison;
  /** Parses a term for a column that is not text. */
  readonly codec: Codec;
}

/**
 * Resolves a search path at start-up. As in DRF, `^title` matches the start of the text and `=title` the whole of it.
 */
export function planSearch(
  runtime: Runtime,
  plans: readonly Plan[],
  declared: string,
  place: string,
): SearchPath {
  const part = declared.startsWith('^') ? 'start' : declared.startsWith('=') ? 'whole' : 'anywhere';
  const path = resolveQueryPath(runtime, plans, declared.replace(/^[=^]/, ''), place, 'search path');
  const { column } = path;
  if (!column || column.list || ['Json', 'Bytes', 'Boolean'].includes(column.type)) {
    throw new DeclarationError(
      place,
      `search path '${declared}' must end at a column of text, numbers or dates.`,
    );
  }
  return {
    path,
    column,
    comparison: { part, ignoresCase: true },
    codec: keyCodec(runtime, column),
  };
}

/** Every term must be found, each in any of the paths. A column that is not text has to equal it. */
export async function applySearch(
  session: Session,
  model: Model,
  paths: readonly SearchPath[],
  text: string,
): Promise<Criterion[] | Failure> {
  const { searchTerms, termLength } = session.runtime.limits;
  const terms = [...new Set(splitTerms(text.replaceAll('\0', '')))].filter(Boolean);
  if (terms.length > searchTerms) return fail('too_many_terms', { max: searchTerms });
  if (terms.some(({ length }) => length > termLength)) return fail('max_length', { max: termLength });
  const open = paths.filter(({ path }) => isPathVisible(path, session.ctx));
  const criteria: Criterion[] = [];
  for (const term of terms) {
    const found: Criterion[] = [];
    for (const { path, column, comparison, codec } of open) {
      if (isText(column)) found.push(await textCriterion(session, path.steps, column, comparison, term));
      else if (!/[%_]/.test(term)) {
        const value = codec.parse(term, session.ctx, false);
        if (!(value instanceof Failure))
          found.push({ where: await across(session, path.steps, { [column.name]: value }) });
      }
    }
    criteria.push(anyCriterion(model, found));
  }
  return criteria;
}
