import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import type { Report } from '../common/report.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { LIST_OPTIONS } from '../query/list-query.js';
import type { Definition } from './definition.js';

type Options = Definition['options'];
type Test = (value: unknown) => boolean;

/** What one option of a viewset takes. */
interface Expectation {
  /** What ends the sentence "search takes …". */
  readonly words: string;
  readonly accepts: Test;
  /** The wrong values with which an app can still start, and that therefore get only a warning. */
  readonly tolerates?: Test;
}

const always: Test = () => true;
const isString: Test = (value) => typeof value === 'string';
const isNoObject: Test = (value) => typeof value !== 'object';
const areStrings: Test = (value) => isList(value) && value.every(isString);
const isStringOrStrings: Test = (value) => toList(value).every(isString);
const isObjectOf =
  (accepts: Test): Test =>
  (value) =>
    isRecord(value) && Object.values(value).every((each) => each === undefined || accepts(each));

/** For an option whose own check says what is wrong with any value. */
const CHECKED_LATER: Expectation = { words: '', accepts: always };

const EXPECTED: Readonly<Record<keyof Options, Expectation>> = {
  name: { words: 'a string', accepts: isString, tolerates: always },
  lookup: { words: "a column or a list of columns, as in 'slug'", accepts: isStringOrStrings },
  parents: {
    words: "false, or a path for each parameter, as in { postId: 'post.id' }",
    accepts: (value) => value === false || isObjectOf((path) => path === false || isString(path))(value),
    tolerates: always,
  },
  actions: { words: "a list, as in ['list', 'retrieve']", accepts: areStrings },
  serializers: {
    words: 'a DTO for each action, as in { list: PostRow }',
    accepts: isRecord,
    tolerates: always,
  },
  permissions: CHECKED_LATER,
  bulk: {
    words: "true, or { skips: ['getObject'] }",
    accepts: (value) => !value || value === true || (isRecord(value) && areStrings(value.skips)),
    tolerates: always,
  },
  etag: { words: 'true or false', accepts: (value) => typeof value === 'boolean', tolerates: always },
  export: {
    words: "a list of formats, as in ['csv']",
    accepts: areStrings,
    tolerates: (value) => value === '',
  },
  singleton: CHECKED_LATER,
  toggles: {
    words: "a source for each action, as in { like: 'likedBy' }",
    accepts: isObjectOf((toggle) => isString(isRecord(toggle) ? toggle.source : toggle)),
    tolerates: isNoObject,
  },
  bodyKey: CHECKED_LATER,
  put: { words: "'whole' or 'partial'", accepts: isString },
  filter: {
    words: "a list of paths, or the lookups of each, as in { title: ['icontains'] }",
    accepts: (value) =>
      areStrings(value) || isObjectOf((each) => isRecord(each) || isStringOrStrings(each))(value),
    tolerates: isNoObject,
  },
  filters: {
    words: 'a list of your own Filter classes. Paths and their lookups go in filter',
    accepts: isList,
  },
  search: { words: "a list of paths, as in ['title']", accepts: areStrings },
  ordering: { words: "a list of paths, as in ['title']", accepts: areStrings },
  defaultOrdering: { words: "a path or a list of paths, as in '-createdAt'", accepts: isStringOrStrings },
  pagination: CHECKED_LATER,
};

/** Reports each option of a viewset that is unknown or of the wrong type, and gives those that the other checks can use. */
export function usableOptions(report: Report, place: string, options: Options): Options {
  report.attempt(() => {
    checkNames(place, 'option', Object.keys(options), Object.keys(EXPECTED));
  });
  const hasNoList = isList(options.actions) && !options.actions.includes('list');
  const usable: Row = {};
  // An option may be inherited, or a getter of a class.
  for (const [name, { words, accepts, tolerates }] of Object.entries(EXPECTED)) {
    const value = (options as Row)[name];
    if (value === undefined || value === null) continue;
    if (accepts(value)) usable[name] = value;
    else if (tolerates?.(value) || (hasNoList && LIST_OPTIONS.includes(name))) {
      usable[name] = value;
      const [risk, fix] = [`its option ${name} has the wrong type.`, `${name} takes ${words}.`];
      report.warn({ kind: 'Options that cannot take effect', place, risk, fix });
    } else report.error(new DeclarationError(place, `${name} takes ${words}.`));
  }
  return usable;
}
