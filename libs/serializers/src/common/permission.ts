import type { SerializerContext } from './context.js';
import type { Class, MaybePromise, Row } from './types.js';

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

/** Permissions joined by `and`, `or` or `not`. */
export class Combination<Operand> {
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
