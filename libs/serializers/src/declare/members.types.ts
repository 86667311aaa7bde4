import type { DeclaredOf } from './checks.types.js';

// What the type of a DTO's member says of its field.

declare const NESTED: unique symbol;
/** The mark that `WriteOnly` leaves on a type. */
export declare const WRITE_ONLY: unique symbol;

/**
 * The type of a member that nests another DTO, as in `Nested<RoleDto>[]`. Unlike the class itself, it is safe where
 * two files import each other.
 */
export interface Nested<Dto> {
  readonly [NESTED]: Dto;
}

/**
 * The type of a member that is only input, as in `WriteOnly<string>`. It keeps the member out of `Output`, and goes
 * with `writeOnly: true`.
 */
export type WriteOnly<T> = T extends null | undefined ? T : T & { readonly [WRITE_ONLY]?: T };

/** Any method. */
export type Method = (...args: never[]) => unknown;

/** `Nested` of a model's DTO, whose class may stand for that. Any other type stays as it is. */
export type AsNested<T> = [DeclaredOf<T>] extends [never] ? T : Nested<T>;
type ItemOf<T> = T extends readonly (infer Item)[] ? Item : T;
/** The DTO that a member nests, alone or in a list. */
export type NestedDto<T> = AsNested<ItemOf<NonNullable<T>>> extends Nested<infer Dto> ? ItemOf<Dto> : never;
/** Whether a member's type nests a DTO. */
export type IsNested<T> = [ItemOf<NonNullable<T>>] extends [never]
  ? false
  : AsNested<ItemOf<NonNullable<T>>> extends Nested<unknown>
    ? true
    : false;

/** The value that a method field gives for one row. A method from a list to a list is a batch. */
export type Returned<Fn> = Fn extends (first: infer First, ...rest: never[]) => infer Result
  ? [First, Awaited<Result>] extends [readonly unknown[], readonly (infer Item)[]]
    ? Item
    : Awaited<Result>
  : never;

/** True for a type that `WriteOnly` has marked. */
export type IsWriteOnly<T> = T extends unknown
  ? typeof WRITE_ONLY extends keyof T
    ? string extends keyof T
      ? never
      : true
    : never
  : never;

/** Whether a member may be left out. */
export type IsOptional<Dto, Name extends keyof Dto> = unknown extends Dto[Name]
  ? object extends Pick<Dto, Name>
    ? true
    : false
  : undefined extends Dto[Name]
    ? true
    : false;
