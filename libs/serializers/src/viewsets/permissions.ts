import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { ApiError, BuiltInError } from '../common/errors.js';
import { isList } from '../common/type-checks.js';
import type { Class, MaybePromise, Row } from '../common/types.js';
import { isSafeMethod } from '../nest/http.js';
import { instanceOf, type Runtime } from '../runtime/runtime.js';

/**
 * Decides who may call a viewset's actions. A refused caller gets 401 if not signed in, and otherwise 403.
 *
 * @example
 * ```ts
 * class IsAuthor implements Permission<{ authorId: number }> {
 *   hasObjectPermission(ctx: SerializerContext, post: { authorId: number }) {
 *     return post.authorId === ctx.user?.id;
 *   }
 * }
 * ```
 */
export interface Permission<Instance = Row> {
  /** Whether the caller may use the action at all. It is asked once, after the app's guards and before the action. */
  hasPermission?(ctx: SerializerContext): MaybePromise<boolean | undefined>;
  /** Whether the caller may have this row. It is asked for each row that is retrieved, updated or deleted, and not for lists. */
  hasObjectPermission?(ctx: SerializerContext, row: Instance): MaybePromise<boolean | undefined>;
  /** What a refused caller is told, in place of the built-in message. */
  readonly message?: string;
  /** The error code that goes with it. */
  readonly code?: string;
}

class Combination<Operand> {
  constructor(
    /** How the operands' answers make one. */
    readonly operator: 'and' | 'or' | 'not',
    /** The permissions that it combines. */
    readonly operands: readonly Operand[],
  ) {}
}

interface Combined extends Combination<PermissionOption> {} // eslint-disable-line @typescript-eslint/no-empty-object-type -- an alias cannot recur

/** An injectable class, an object, or a combination of them. */
export type PermissionOption = Permission<never> | Class<Permission<never>> | Combined;

/** A permission that allows what all of the given ones allow. A plain list means the same. */
export const and = (...permissions: PermissionOption[]): PermissionOption =>
  new Combination('and', permissions);

/** A permission that allows what any of the given ones allows, as in `or(IsAdmin, IsAuthor)`. */
export const or = (...permissions: PermissionOption[]): PermissionOption =>
  new Combination('or', permissions);

/** A permission that allows what the given one refuses. */
export const not = (permission: PermissionOption): PermissionOption => new Combination('not', [permission]);

/** Allows everyone. Use it to open one viewset or action where the module's `permissions` would not. */
export class AllowAny implements Permission {
  /** Always true. */
  hasPermission(): boolean {
    return true;
  }
}

/** Allows callers for whom a guard has set `request.user`. Others get 401. */
export class IsAuthenticated implements Permission {
  /** Whether there is a `ctx.user`. */
  hasPermission(ctx: SerializerContext): boolean {
    return !!ctx.user;
  }
}

/** Allows everyone to read, and only signed-in callers to write. */
export class IsAuthenticatedOrReadOnly implements Permission {
  /** Whether there is a `ctx.user`, or the method is GET, HEAD or OPTIONS. */
  hasPermission(ctx: SerializerContext): boolean {
    return !!ctx.user || isSafeMethod(ctx.request?.method ?? 'GET');
  }
}

/** A permission or a combination of them, with each class replaced by its instance. */
export type Rule = Permission | Combination<Rule>;

function resolveRule(runtime: Runtime, option: PermissionOption, place: string): Rule {
  if (option instanceof Combination)
    return new Combination(
      option.operator,
      option.operands.map((each) => resolveRule(runtime, each, place)),
    );
  const permission = instanceOf<Permission>(runtime, option) as Permission | undefined;
  if (permission && ('hasPermission' in permission || 'hasObjectPermission' in permission)) return permission;
  throw new DeclarationError(
    place,
    'a permission has a hasPermission or a hasObjectPermission method. Nest guards go in @UseGuards.',
  );
}

/** The rule that asks for all the permissions in a list. An empty list allows everyone, and gives no rule. */
export function ruleOf(
  runtime: Runtime,
  permissions: readonly PermissionOption[],
  place: string,
): Rule | undefined {
  // A class has a length too, and would pass for an empty list.
  if (!isList(permissions))
    throw new DeclarationError(place, 'permissions go in a list, as in [IsAuthenticated].');
  return permissions.length ? resolveRule(runtime, and(...permissions), place) : undefined;
}

/** A rule is `open` while it needs a row to decide. If that counted as granted, `not(IsOwner)` would refuse everyone. */
type Verdict = 'granted' | 'open' | { readonly deniedBy: Permission };

/** Asks one request's permissions, each `hasPermission` only once. */
export class Judge {
  private readonly answers = new Map<Permission, boolean>();

  constructor(
    private readonly rule: Rule,
    private readonly ctx: SerializerContext,
  ) {}

  /** Whether the rule allows the request, or with `row` that row. */
  async allows(row?: Row): Promise<boolean> {
    return typeof (await this.verdict(this.rule, row)) === 'string';
  }

  /** Throws 401 for a caller who is not signed in, and 403 for one who is. */
  async check(row?: Row): Promise<void> {
    const verdict = await this.verdict(this.rule, row);
    if (typeof verdict === 'string') return;
    const { message, code } = verdict.deniedBy;
    const denial = this.ctx.user
      ? new BuiltInError(403, 'permission_denied')
      : new BuiltInError(401, 'not_authenticated');
    throw message
      ? new ApiError(denial.statusCode, message, code ?? denial.code)
      : Object.assign(denial, code && { code });
  }

  private async verdict(rule: Rule, row: Row | undefined): Promise<Verdict> {
    if (!(rule instanceof Combination)) {
      const general =
        this.answers.get(rule) ?? (rule.hasPermission ? await rule.hasPermission(this.ctx) : true);
      this.answers.set(rule, !!general);
      if (!general) return { deniedBy: rule };
      if (!rule.hasObjectPermission) return 'granted';
      return row
        ? (await rule.hasObjectPermission(this.ctx, row))
          ? 'granted'
          : { deniedBy: rule }
        : 'open';
    }
    const { operator, operands } = rule;
    let isOpen = false;
    let denial: Verdict | undefined;
    for (const operand of operands) {
      const verdict = await this.verdict(operand, row);
      if (verdict === 'open') isOpen = true;
      else if (operator === 'not') return verdict === 'granted' ? { deniedBy: {} } : 'granted';
      else if ((verdict === 'granted') === (operator === 'or')) return verdict;
      else if (verdict !== 'granted' && (typeof denial !== 'object' || !denial.deniedBy.message))
        denial = verdict;
    }
    return isOpen ? 'open' : operator === 'or' ? (denial ?? { deniedBy: {} }) : 'granted';
  }
}
