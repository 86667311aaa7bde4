import { DeclarationError } from '../common/declaration-error.js';
import { type Codec, fail, Failure } from '../fields/codec.js';
import { comparisonCodec } from '../fields/column.js';
import type { Plan } from '../plan/plan.js';
import { codecSettings, type Runtime } from '../runtime/runtime.js';
import type { Column, Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { anyMatch, isText, type Match, matchText, type TextLookup } from './match.js';
import { across, isOpen, type QueryPath, resolveQueryPath } from './paths.js';

export interface SearchPath {
  readonly path: QueryPath;
  readonly column: Column;
  readonly lookup: TextLookup;
  readonly codec: Codec;
}

/** As in DRF, `^title` matches the start of the text and `=title` the whole of it. */
export function planSearch(
  runtime: Runtime,
  plans: readonly Plan[],
  declared: string,
  place: string,
): SearchPath {
  const lookup = declared.startsWith('^') ? 'istartswith' : declared.startsWith('=') ? 'iexact' : 'icontains';
  const path = resolveQueryPath(runtime, plans, declared.replace(/^[=^]/, ''), place, 'search path');
  const { column } = path;
  if (!column || column.list || ['Json', 'Bytes', 'Boolean'].includes(column.type)) {
    throw new DeclarationError(
      place,
      `search path '${declared}' must end at a column of text, numbers or dates.`,
    );
  }
  return { path, column, lookup, codec: comparisonCodec(column, codecSettings(runtime, place)) };
}

/** Every term must be found, each in any of the paths. A column that is not text has to equal it. */
export async function applySearch(
  session: Session,
  model: Model,
  paths: readonly SearchPath[],
  text: string,
): Promise<Match[] | Failure> {
  const { searchTerms, termLength } = session.runtime.limits;
  const terms = [...new Set(text.replaceAll('\0', '').split(/[\s,]+/))].filter(Boolean);
  if (terms.length > searchTerms) return fail('too_many_terms', { max: searchTerms });
  if (terms.some(({ length }) => length > termLength)) return fail('max_length', { max: termLength });
  const open = paths.filter(({ path }) => isOpen(path, session.ctx));
  const matches: Match[] = [];
  for (const term of terms) {
    const found: Match[] = [];
    for (const { path, column, lookup, codec } of open) {
      if (isText(column)) found.push(await matchText(session, path.steps, column, lookup, term));
      else if (!/[%_]/.test(term)) {
        const value = codec.parse(term, session.ctx, false);
        if (!(value instanceof Failure))
          found.push({ where: await across(session, path.steps, { [column.name]: value }) });
      }
    }
    matches.push(anyMatch(model, found));
  }
  return matches;
}
