import type { DeclaredOf } from './checks.types.js';

// What the type of a DTO's member says of its field.

declare const NESTED: unique symbol;
export declare const WRITE_ONLY: unique symbol;

/** The type of a member that nests another DTO. Unlike the class itself, it is safe in an import cycle. */
export interface Nested<Dto> {
  readonly [NESTED]: Dto;
}

/** The type of a member that is input only. */
export type WriteOnly<T> = T extends null | undefined ? T : T & { readonly [WRITE_ONLY]?: T };

export type Method = (...args: never[]) => unknown;

/** A DTO of a model has no members to go by, so its class stands for `Nested` of it. */
export type AsNested<T> = [DeclaredOf<T>] extends [never] ? T : Nested<T>;
type ItemOf<T> = T extends readonly (infer Item)[] ? Item : T;
export type NestedDto<T> = AsNested<ItemOf<NonNullable<T>>> extends Nested<infer Dto> ? ItemOf<Dto> : never;
export type IsNested<T> = [ItemOf<NonNullable<T>>] extends [never]
  ? false
  : AsNested<ItemOf<NonNullable<T>>> extends Nested<unknown>
    ? true
    : false;

export type Returned<Fn> = Fn extends (first: infer First, ...rest: never[]) => infer Result
  ? [First, Awaited<Result>] extends [readonly unknown[], readonly (infer Item)[]]
    ? Item
    : Awaited<Result>
  : never;

export type IsWriteOnly<T> = T extends unknown
  ? typeof WRITE_ONLY extends keyof T
    ? string extends keyof T
      ? never
      : true
    : never
  : never;

export type IsOptional<Dto, Name extends keyof Dto> = unknown extends Dto[Name]
  ? object extends Pick<Dto, Name>
    ? true
    : false
  : undefined extends Dto[Name]
    ? true
    : false;
