import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { ApiError, BuiltInError } from '../common/errors.js';
import { and, Combination, type Permission, type PermissionOption } from '../common/permission.js';
import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { instanceOf, type Runtime } from './runtime.js';

/** A permission or a combination of them, with each class replaced by its instance. */
export type Rule = Permission | Combination<Rule>;

function resolveRule(runtime: Runtime, option: PermissionOption, place: string): Rule {
  if (option instanceof Combination)
    return new Combination(
      option.operator,
      option.operands.map((each) => resolveRule(runtime, each, place)),
    );
  const permission = instanceOf<Permission>(runtime, option);
  if (['hasPermission', 'hasObjectPermission'].some((method) => method in Object(permission)))
    return permission;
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

/** Whether any permission in the rule looks at rows. */
export const looksAtRows = (rule: Rule | undefined): boolean =>
  rule instanceof Combination ? rule.operands.some(looksAtRows) : !!rule?.hasObjectPermission;

/** Whether any permission in the rule looks at rows alone, and so allows everything where there is no row. */
export const needsRow = (rule: Rule): boolean =>
  rule instanceof Combination ? rule.operands.some(needsRow) : !rule.hasPermission;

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
      : Object.assign(denial, code && { code, errorCode: code });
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
