import type { Decimal } from '@prisma/client/runtime/client';
import type { Class, JsonValue, Row } from '../common/types.js';
import type { Upload } from '../fields/upload.js';
import type {
  FieldTraits,
  ModelTypes,
  RelationName,
  RelationTypes,
  TargetOf,
} from '../schema/model.types.js';
import type { Declared, DeclaredOf, TypesOfDto } from './checks.types.js';
import type { ChildInput, ModelSlots, Related } from './model-slots.types.js';
import type { Flat, Get, Same } from './utility.types.js';

declare const NESTED: unique symbol;
declare const WRITE_ONLY: unique symbol;

/** The type of a member that nests another DTO. Unlike the class itself, it is safe in an import cycle. */
export interface Nested<Dto> {
  readonly [NESTED]: Dto;
}

/** The type of a member that is input only. */
export type WriteOnly<T> = T extends null | undefined ? T : T & { readonly [WRITE_ONLY]?: T };

/** The validated data of a DTO. */
export type Input<Dto extends Class> = Class extends Dto ? Row : InputOf<InstanceType<Dto>>;

/** The JSON that a DTO puts on the wire. */
export type Output<Dto extends Class> = Class extends Dto ? Row : OutputOf<InstanceType<Dto>>;

/** A row of a DTO's model, with every column. */
export type RowOf<Dto extends Class> = [TypesOfDto<InstanceType<Dto>>] extends [never]
  ? Record<string, unknown>
  : TypesOfDto<InstanceType<Dto>>['row'];

/** What a save takes: any of the validated data, and any column or relation of the model. */
export type SaveData<Dto extends Class> = [TypesOfDto<InstanceType<Dto>>] extends [never]
  ? Partial<Input<Dto>>
  : Either<Input<Dto>, RowOf<Dto> & RelationValues<TypesOfDto<InstanceType<Dto>>>>;

type RelationValues<T extends ModelTypes> = {
  [Name in RelationName<T>]: object | TargetOf<T, Name>['key'] | null;
};

type Either<A, B> = { [Key in keyof A | keyof B]?: Get<A, Key> | Get<B, Key> | undefined };
type Method = (...args: never[]) => unknown;

/** One field, from whichever of the schema, `extra` and a member has the last word. */
interface Slot {
  readonly access: FieldTraits['access'] | 'none';
  readonly required: boolean;
  /** Whether the output always has the key. */
  readonly shown: boolean;
  readonly input: unknown;
  readonly output: unknown;
}

/** A DTO of a model has no members to go by, so its class stands for `Nested` of it. */
type AsNested<T> = [DeclaredOf<T>] extends [never] ? T : Nested<T>;
type ItemOf<T> = T extends readonly (infer Item)[] ? Item : T;
type NestedDto<T> = AsNested<ItemOf<NonNullable<T>>> extends Nested<infer Dto> ? ItemOf<Dto> : never;
type IsNested<T> = [ItemOf<NonNullable<T>>] extends [never]
  ? false
  : AsNested<ItemOf<NonNullable<T>>> extends Nested<unknown>
    ? true
    : false;

export type Wire<T> = T extends string | number | boolean | null
  ? T
  : T extends undefined
    ? null
    : T extends Date | Decimal | bigint | Uint8Array | Upload
      ? string
      : AsNested<T> extends Nested<infer Dto>
        ? Dto extends readonly (infer Item)[]
          ? OutputOf<Item>[]
          : OutputOf<Dto>
        : Same<T, Extract<JsonValue, object[] | unknown[]>> extends true
          ? T
          : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
            ? Wire<Item>[]
            : T extends object
              ? string extends keyof T
                ? T[keyof T] extends JsonValue
                  ? T
                  : Record<string, Wire<T[keyof T]>>
                : { -readonly [Key in keyof T]: Wire<Exclude<T[Key], undefined>> }
              : T;

type Value<T> = T extends unknown
  ? typeof WRITE_ONLY extends keyof T
    ? Value<Exclude<T[typeof WRITE_ONLY], undefined>>
    : IsNested<T> extends true
      ? T extends readonly unknown[] | Nested<readonly unknown[]>
        ? InputOf<NestedDto<T>>[]
        : InputOf<NestedDto<T>>
      : T
  : never;

type Returned<Fn> = Fn extends (first: infer First, ...rest: never[]) => infer Result
  ? [First, Awaited<Result>] extends [readonly unknown[], readonly (infer Item)[]]
    ? Item
    : Awaited<Result>
  : never;

type IsWriteOnly<T> = T extends unknown
  ? typeof WRITE_ONLY extends keyof T
    ? string extends keyof T
      ? never
      : true
    : never
  : never;

/** A member that stands for a relation is validated into rows, whatever it looks like on the wire. */
type MemberInput<T, Types extends ModelTypes, Name> = [Types] extends [never]
  ? Value<T>
  : Get<Types['relations'], Name, 0> extends infer Relation extends RelationTypes
    ? Related<
        Relation,
        IsNested<T> extends true ? ChildInput<NestedDto<T>, Relation> : Relation['target']['row']
      >
    : Value<T>;

type IsOptional<Dto, Name extends keyof Dto> = unknown extends Dto[Name]
  ? object extends Pick<Dto, Name>
    ? true
    : false
  : undefined extends Dto[Name]
    ? true
    : false;

interface MemberSlot<Dto, Name extends keyof Dto, Types extends ModelTypes, ReadOnly> {
  readonly access: Dto[Name] extends Method
    ? 'read'
    : true extends IsWriteOnly<Dto[Name]>
      ? 'write'
      : true extends Same<Pick<Dto, Name>, Readonly<Pick<Dto, Name>>> | (Name extends ReadOnly ? true : false)
        ? 'read'
        : 'both';
  readonly required: IsOptional<Dto, Name> extends true ? false : true;
  readonly shown: IsOptional<Dto, Name> extends true
    ? [Types] extends [never]
      ? false
      : Name extends keyof Types['columns'] | keyof Types['relations']
        ? true
        : false
    : true;
  readonly input: MemberInput<Exclude<Dto[Name], undefined>, Types, Name>;
  readonly output: Dto[Name] extends Method ? Wire<Returned<Dto[Name]>> : Wire<Exclude<Dto[Name], undefined>>;
}

type OwnSlots<Dto, Types extends ModelTypes, ReadOnly> = {
  [Name in keyof Dto & string]: MemberSlot<Dto, Name, Types, ReadOnly>;
};

type Over<Lower, Upper> = Omit<Lower, keyof Upper> & Upper;

type MemberSlots<Dto, Types extends ModelTypes, ReadOnly> = [DeclaredOf<Dto>] extends [never]
  ? OwnSlots<Dto, Types, ReadOnly>
  : DeclaredOf<Dto> extends infer D extends Declared
    ? Over<Omit<MemberSlots<D['base'], Types, ReadOnly>, D['exclude']>, OwnSlots<Dto, Types, ReadOnly>>
    : never;

type Slots<Dto> = [DeclaredOf<Dto>] extends [never]
  ? OwnSlots<Dto, never, never>
  : DeclaredOf<Dto> extends infer D extends Declared
    ? Over<ModelSlots<D>, MemberSlots<Dto, D['types'], D['readOnly']>>
    : never;

type Where<All, Name extends keyof All, Side, Flag extends keyof Slot, Is> =
  Get<All[Name], 'access'> extends Side | 'both' ? (Get<All[Name], Flag> extends Is ? Name : never) : never;

export type OutputFrom<All> = Flat<
  { [Name in keyof All as Where<All, Name, 'read', 'shown', true>]: Get<All[Name], 'output'> } & {
    [Name in keyof All as Where<All, Name, 'read', 'shown', false>]?: Get<All[Name], 'output'>;
  }
>;

type InputFrom<All> = Flat<
  { [Name in keyof All as Where<All, Name, 'write', 'required', true>]: Get<All[Name], 'input'> } & {
    [Name in keyof All as Where<All, Name, 'write', 'required', false>]?: Get<All[Name], 'input'>;
  }
>;

export type OutputOf<Dto> = OutputFrom<Slots<Dto>>;
export type InputOf<Dto> = InputFrom<Slots<Dto>>;
