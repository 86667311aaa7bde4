import type { Decimal } from '@prisma/client/runtime/client';
import type { JsonValue } from '../common/types.js';
import type { FieldType } from '../fields/field-type.js';
import type { Upload } from '../fields/upload.js';
import type { TypeValues } from '../fields/values.js';
import type { ColumnTypes, ModelTypes, RelationTypes } from '../schema/model.types.js';
import type { Declared, DeclaredOf } from './checks.types.js';
import type {
  AsNested,
  IsNested,
  IsOptional,
  IsWriteOnly,
  Method,
  Nested,
  NestedDto,
  Returned,
  WRITE_ONLY,
} from './members.types.js';
import type {
  ChoiceOf,
  DepthDto,
  InputFrom,
  LinkSlot,
  NestsByDepth,
  NullOf,
  OptionsFor,
  OutputFrom,
  Refers,
  Related,
  Taken,
  TraitsIn,
  TraitsSlot,
} from './traits.types.js';
import type { Flat, Get, Instance, Same } from './utility.types.js';

// Works out each field of a DTO as a `Slot`. DTOs nest DTOs, so these types refer to each other and share a file.

/** The JSON that a value becomes. */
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

/** A member that stands for a relation is validated into rows, whatever it looks like on the wire. */
type MemberInput<T, Types extends ModelTypes, Name> = [Types] extends [never]
  ? Value<T>
  : Get<Types['relations'], Name, 0> extends infer Relation extends RelationTypes
    ? Taken<
        Relation,
        IsNested<T> extends true ? ChildInput<NestedDto<T>, Relation> : Relation['target']['row']
      >
    : Value<T>;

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

/** `Output`, for an instance of a DTO. */
export type OutputOf<Dto> = OutputFrom<Slots<Dto>>;
/** `Input`, for an instance of a DTO. */
export type InputOf<Dto> = InputFrom<Slots<Dto>>;

/** `[value, wire]` of a column under the options given for it. */
type ColumnPair<Column extends ColumnTypes, Options> = Options extends { type: FieldType<infer V, infer W> }
  ? [V, W]
  : Options extends { format: (...args: never[]) => infer W }
    ? [Column['value'], Wire<W>]
    : Options extends { format: 'number' }
      ? [Column['value'], number]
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

interface ColumnSlot<Column extends ColumnTypes, Options, ReadOnly> extends TraitsSlot<
  Column,
  Options,
  ReadOnly
> {
  readonly input: ColumnPair<Column, Options>[0] | NullOf<Column, Options>;
  readonly output: ColumnPair<Column, Options>[1] | (Column['nullable'] extends true ? null : never);
}

type RelatedOutput<Relation extends RelationTypes, Options, D extends Declared> = Options extends {
  format: (...args: never[]) => infer Text;
}
  ? Wire<Text>
  : Options extends {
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
export type ChildInput<Dto, Relation extends RelationTypes> = Flat<
  Omit<InputOf<Dto>, Relation['back']> & Partial<Omit<Relation['target']['row'], keyof InputOf<Dto>>>
>;

type RelatedInput<Relation extends RelationTypes, Options> = Options extends {
  slug: infer Slug extends keyof Relation['target']['row'];
  allowCreate: true;
}
  ? Flat<Pick<Relation['target']['row'], Slug> & Partial<Relation['target']['row']>>
  : Options extends { serializer: infer Thunk }
    ? Refers<Options> extends true
      ? Relation['target']['row']
      : ChildInput<Instance<Thunk>, Relation>
    : Relation['target']['row'];

interface RelationSlot<
  Relation extends RelationTypes,
  Options,
  ReadOnly,
  D extends Declared,
> extends TraitsSlot<
  TraitsIn<Relation, D>,
  Options,
  Options extends { format: unknown } | { aggregate: string }
    ? true
    : NestsByDepth<Options, D> extends true
      ? true
      : ReadOnly
> {
  readonly input: Taken<Relation, RelatedInput<Relation, Options>>;
  readonly output: Options extends { aggregate: infer Name }
    ? Name extends 'exists'
      ? boolean
      : number
    : Related<Relation, RelatedOutput<Relation, Options, D>>;
}

/** The slots of the fields that `ModelSerializer` lists. */
export type ModelSlots<D extends Declared> = {
  [Name in D['fields']]: Get<D['types']['columns'], Name, 0> extends infer Column extends ColumnTypes
    ? ColumnSlot<Column, OptionsFor<D, Name>, Name extends D['readOnly'] ? true : false>
    : Get<D['types']['relations'], Name, 0> extends infer Relation extends RelationTypes
      ? RelationSlot<Relation, OptionsFor<D, Name>, Name extends D['readOnly'] ? true : false, D>
      : LinkSlot;
};
