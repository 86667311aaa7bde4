import { cached } from '../common/cache.js';
import { groupBy } from '../common/lists.js';
import { Combination } from '../common/permission.js';
import { isPlainObject, must } from '../common/type-checks.js';
import { isSafeMethod } from '../nest/http.js';
import type { Rule } from '../runtime/judge.js';
import { AllowAny, IsAuthenticated, IsAuthenticatedOrReadOnly } from '../viewsets/permissions.js';
import type { Entrance } from './graph.js';
import { Mark } from './guards.js';

/** One thing that a route asks of every caller: a permission, an `or` or a `not` of some, a Nest guard, or a mark for one. */
type Demand = object;

/** The parts of a rule that all have to agree, less those that allow everyone. */
function partsOf(rule: Rule | undefined, isReading: boolean): Rule[] {
  if (!rule || rule.constructor === AllowAny) return [];
  if (isReading && rule.constructor === IsAuthenticatedOrReadOnly) return [];
  if (!(rule instanceof Combination) || rule.operator === 'not') return [rule];
  const operands = rule.operands.map((operand) => partsOf(operand, isReading));
  if (rule.operator === 'and') return operands.flat();
  return operands.every(({ length }) => length > 0) ? [rule] : [];
}

/** Whether a rule can refuse a caller before any row is known. */
function looksAtCallers(rule: Rule): boolean {
  if (!(rule instanceof Combination)) return !!rule.hasPermission;
  return rule.operands[rule.operator === 'or' ? 'every' : 'some'](looksAtCallers);
}

/** What a route asks of its callers, whichever row they want. */
export function demandsOf({ rule, route, guards }: Entrance): Demand[] {
  // A global guard that no route is spared may only say who the caller is, and asks the same everywhere.
  const { own, global, globalRefuses, marks } = guards();
  return [
    ...partsOf(rule, isSafeMethod(route.method)).filter(looksAtCallers),
    // A rate limit keeps nobody out.
    ...[...(globalRefuses ? global : []), ...own].filter(
      (guard) => !/throttl|ratelimit/i.test(nameOf(guard)),
    ),
    ...marks,
  ];
}

const asksOnlyForUser = ({ constructor }: Demand): boolean =>
  constructor === IsAuthenticated || constructor === IsAuthenticatedOrReadOnly;

/** Whether a caller who has met `met` is sure to meet `wanted`. Any demand at all is taken to need a user. */
function meets(met: readonly Demand[], wanted: Demand): boolean {
  if (met.includes(wanted) || (met.length > 0 && asksOnlyForUser(wanted))) return true;
  if (wanted instanceof Mark) return met.some((each) => each instanceof Mark && each.implies(wanted));
  if (!(wanted instanceof Combination)) return false;
  const { operator, operands } = wanted as Combination<Demand>;
  if (met.some((each) => isSame(each, wanted))) return true;
  return operator !== 'not' && operands[operator === 'or' ? 'some' : 'every']((each) => meets(met, each));
}

/** Each viewset has its own copy of a combination, so those are compared by their parts. */
function isSame(a: unknown, b: unknown): boolean {
  if (!(a instanceof Combination && b instanceof Combination)) return a === b;
  return (
    a.operator === b.operator &&
    a.operands.length === b.operands.length &&
    a.operands.every((operand, index) => isSame(operand, b.operands[index]))
  );
}

/** Whether a caller who has met these demands may call a route too. */
export const admits = (entrance: Entrance, met: readonly Demand[]): boolean =>
  demandsOf(entrance).every((wanted) => meets(met, wanted));

/** The routes in groups that ask the same of their callers, so that each group's DTOs are walked only once. */
export function byDemands(entrances: readonly Entrance[]): { met: Demand[]; entrances: Entrance[] }[] {
  const numbers = new Map<Demand, number>();
  const keyOf = (demand: Demand): string =>
    demand instanceof Combination
      ? `${demand.operator}(${(demand.operands as Demand[]).map(keyOf).join()})`
      : String(cached(numbers, demand, () => numbers.size));
  const groups = groupBy(entrances, (entrance) => demandsOf(entrance).map(keyOf).join());
  return [...groups.values()].map((same) => ({ met: demandsOf(must(same[0])), entrances: same }));
}

/** What to call a permission or a guard. One that is a plain object goes by its `code`. */
export function nameOf(demand: Demand): string {
  if (typeof demand === 'function') return demand.name;
  if (demand instanceof Combination)
    return `${demand.operator}(${(demand.operands as Demand[]).map(nameOf).join(', ')})`;
  if (!isPlainObject(demand)) return demand.constructor.name;
  return typeof demand.code === 'string' ? `'${demand.code}'` : 'an unnamed permission';
}
