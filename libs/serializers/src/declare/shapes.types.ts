import type { Decimal } from '@prisma/client/runtime/client';
import type { Class, JsonValue, Row } from '../common/objects.js';
import type { FieldType } from '../fields/codec.js';
import type { Upload } from '../fields/upload.js';
import type {
  ColumnTypes,
  FieldTraits,
  ModelTypes,
  RelationName,
  RelationTypes,
  TargetOf,
} from '../schema/model.types.js';
import type { Declared, DeclaredOf, TypesOfDto } from './checks.types.js';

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
  : Either<Input<Dto>, RowOf<Dto> & Links<TypesOfDto<InstanceType<Dto>>>>;

type Links<T extends ModelTypes> = { [Name in RelationName<T>]: object | TargetOf<T, Name>['key'] | null };

type Either<A, B> = { [Key in keyof A | keyof B]?: Get<A, Key> | Get<B, Key> | undefined };
type Flat<T> = { [Key in keyof T]: T[Key] } & {};
type Get<T, Key, Otherwise = never> = Key extends keyof T ? T[Key] : Otherwise;
type Has<T, Key, Yes, No> = Key extends keyof T ? Yes : No;
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the one comparison that sees `readonly`
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Instance<Thunk> = Thunk extends () => Class<infer Dto> ? Dto : never;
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

type Wire<T> = T extends string | number | boolean | null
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

/** What each type parses its input into, where that does not depend on other options. */
export interface TypeValues
  extends
    Record<'string' | 'email' | 'url' | 'slug' | 'uuid' | 'ip' | 'time', string>,
    Record<'integer' | 'float' | 'duration', number>,
    Record<'date' | 'datetime', Date> {
  boolean: boolean;
  bigint: bigint;
  decimal: Decimal;
  json: JsonValue;
  bytes: Uint8Array;
  file: Upload;
}

type ChoiceOf<Choices> = Choices extends readonly (infer Choice)[]
  ? Choice extends readonly [infer Chosen, string]
    ? Chosen
    : Choice
  : Choices[keyof Choices];

/** `[value, wire]` of a column under the options given for it. */
type ColumnPair<Column extends ColumnTypes, Options> = Options extends { type: FieldType<infer V, infer W> }
  ? [V, W]
  : Options extends { format: (...args: never[]) => infer W }
    ? [Column['value'], Wire<W>]
    : Options extends { display: true }
      ? [Column['value'], string]
      : Options extends { choices: infer Choices }
        ? ChoiceOf<Choices> extends Column['value']
          ? [ChoiceOf<Choices>, ChoiceOf<Choices>]
          : [Column['value'], Column['wire']]
        : Options extends { type: infer Name extends keyof TypeValues }
          ? [
              Name extends 'file' ? Upload : Column['value'],
              Name extends 'duration' ? string : Name extends 'json' ? JsonValue : Wire<TypeValues[Name]>,
            ]
          : [Column['value'], Column['wire']];

type NullOf<Field extends FieldTraits, Options> =
  Get<Options, 'allowNull', Field['nullable']> extends true ? null : never;

type AccessOf<Derived, Options, ReadOnly> = Options extends { writeOnly: true } | { type: 'hidden' }
  ? ReadOnly extends true
    ? 'none'
    : 'write'
  : Derived extends 'write'
    ? Options extends { writeOnly: false }
      ? ReadOnly extends true
        ? 'read'
        : 'both'
      : ReadOnly extends true
        ? 'none'
        : 'write'
    : true extends ReadOnly | Get<Options, 'readOnly'> | Get<Options, 'display'>
      ? 'read'
      : Options extends { readOnly: false }
        ? 'both'
        : Derived;

interface TraitsSlot<Field extends FieldTraits, Options, ReadOnly> {
  readonly access: AccessOf<Field['access'], Options, ReadOnly>;
  readonly required: Has<
    Options,
    'default',
    true,
    Has<Options, 'visible', false, Get<Options, 'required', Field['required']>>
  >;
  readonly shown: Has<Options, 'visible', false, true>;
}

interface ColumnSlot<Column extends ColumnTypes, Options, ReadOnly> extends TraitsSlot<
  Column,
  Options,
  ReadOnly
> {
  readonly input: ColumnPair<Column, Options>[0] | NullOf<Column, Options>;
  readonly output: ColumnPair<Column, Options>[1] | (Column['nullable'] extends true ? null : never);
}

type Shallower = [0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

interface DepthDto<Relation extends RelationTypes, D extends Declared> {
  readonly types: Relation['target'];
  readonly fields:
    Exclude<Relation['target']['all'], Relation['back']> | (D['hyperlinked'] extends true ? 'url' : never);
  readonly depth: Shallower[D['depth']];
  readonly hyperlinked: D['hyperlinked'];
  readonly extra: object;
  readonly readOnly: never;
  readonly base: object;
  readonly exclude: never;
}

type Refers<Options> = Options extends
  { slug: string } | { link: boolean | string } | { writeAs: 'key' } | { type: 'hidden' }
  ? true
  : false;
type NestsByDepth<Options, D extends Declared> = D['depth'] extends 0
  ? false
  : true extends Refers<Options> | Has<Options, 'serializer' | 'expand', true, false>
    ? false
    : true;

type RelatedOutput<Relation extends RelationTypes, Options, D extends Declared> = Options extends {
  serializer: infer Thunk;
}
  ? OutputOf<Instance<Thunk>>
  : | (Options extends { expand: infer Thunk } ? OutputOf<Instance<Thunk>> : never)
    | (Options extends { slug: infer Column }
        ? Get<Get<Relation['target']['columns'], Column>, 'wire'>
        : NestsByDepth<Options, D> extends true
          ? OutputFrom<ModelSlots<DepthDto<Relation, D>>>
          : Get<Options, 'link', D['hyperlinked']> extends false
            ? Relation['target']['key']
            : string);

/** The link back to the parent is never asked for, and an item that has a key may carry it. */
type ChildInput<Dto, Relation extends RelationTypes> = Flat<
  Omit<InputOf<Dto>, Relation['back']> & Partial<Omit<Relation['target']['row'], keyof InputOf<Dto>>>
>;

type RelatedInput<Relation extends RelationTypes, Options> = Options extends { serializer: infer Thunk }
  ? Refers<Options> extends true
    ? Relation['target']['row']
    : ChildInput<Instance<Thunk>, Relation>
  : Relation['target']['row'];

type Related<Relation extends RelationTypes, Item> = Relation['many'] extends true
  ? Item[]
  : Item | (Relation['nullable'] extends true ? null : never);

interface RelationSlot<
  Relation extends RelationTypes,
  Options,
  ReadOnly,
  D extends Declared,
> extends TraitsSlot<Relation, Options, NestsByDepth<Options, D> extends true ? true : ReadOnly> {
  readonly input: Related<Relation, RelatedInput<Relation, Options>>;
  readonly output: Related<Relation, RelatedOutput<Relation, Options, D>>;
}

interface LinkSlot {
  readonly access: 'read';
  readonly required: false;
  readonly shown: true;
  readonly input: never;
  readonly output: string;
}

type OptionsFor<D extends Declared, Name> = Get<D['extra'], Name, object> &
  ([DeclaredOf<D['base']>] extends [never]
    ? object
    : DeclaredOf<D['base']> extends infer Base extends Declared
      ? Omit<OptionsFor<Base, Name>, keyof Get<D['extra'], Name, object>>
      : object);

type ModelSlots<D extends Declared> = {
  [Name in D['fields']]: Get<D['types']['columns'], Name, 0> extends infer Column extends ColumnTypes
    ? ColumnSlot<Column, OptionsFor<D, Name>, Name extends D['readOnly'] ? true : false>
    : Get<D['types']['relations'], Name, 0> extends infer Relation extends RelationTypes
      ? RelationSlot<Relation, OptionsFor<D, Name>, Name extends D['readOnly'] ? true : false, D>
      : LinkSlot;
};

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

type OutputFrom<All> = Flat<
  { [Name in keyof All as Where<All, Name, 'read', 'shown', true>]: Get<All[Name], 'output'> } & {
    [Name in keyof All as Where<All, Name, 'read', 'shown', false>]?: Get<All[Name], 'output'>;
  }
>;

type InputFrom<All> = Flat<
  { [Name in keyof All as Where<All, Name, 'write', 'required', true>]: Get<All[Name], 'input'> } & {
    [Name in keyof All as Where<All, Name, 'write', 'required', false>]?: Get<All[Name], 'input'>;
  }
>;

type OutputOf<Dto> = OutputFrom<Slots<Dto>>;
type InputOf<Dto> = InputFrom<Slots<Dto>>;
