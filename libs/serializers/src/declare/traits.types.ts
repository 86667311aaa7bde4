import type { FieldTraits, RelationTypes } from '../schema/model.types.js';
import type { Declared, DeclaredOf } from './checks.types.js';
import type { Flat, Get, Has } from './utility.types.js';

// What the schema and `extra` say of a field, as far as that does not depend on a nested DTO.

/** The union of the values in `choices`. */
export type ChoiceOf<Choices> = Choices extends readonly (infer Choice)[]
  ? Choice extends readonly [infer Chosen, string]
    ? Chosen
    : Choice
  : Choices[keyof Choices];

/** Null, if input may be null. */
export type NullOf<Field extends FieldTraits, Options> =
  Get<Options, 'allowNull', Field['nullable']> extends true ? null : never;

/** A column that the generator's patterns make both read-only and write-only is opened one side at a time. */
type AccessOf<Derived, Options, ReadOnly> = Options extends { setOnCreate: unknown }
  ? OpenAccess<Derived extends 'none' ? 'write' : Derived, Options, true>
  : Derived extends 'none'
    ? OpenAccess<'write', Options, Options extends { readOnly: false } | { type: 'hidden' } ? ReadOnly : true>
    : OpenAccess<Derived, Options, ReadOnly>;

type OpenAccess<Derived, Options, ReadOnly> = Options extends { writeOnly: true } | { type: 'hidden' }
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
    : true extends
          | ReadOnly
          | Get<Options, 'readOnly'>
          | Get<Options, 'display'>
          | (Options extends { take: number } ? true : never)
      ? 'read'
      : Options extends { readOnly: false }
        ? 'both'
        : Derived;

/** Who may read and write a model's field, and whether its key is always there. */
export interface TraitsSlot<Field extends FieldTraits, Options, ReadOnly> {
  readonly access: AccessOf<Field['access'], Options, ReadOnly>;
  readonly required: Has<
    Options,
    'default',
    true,
    Has<Options, 'visible', false, Get<Options, 'required', Field['required']>>
  >;
  readonly shown: Has<Options, 'visible', false, true>;
}

type Shallower = [0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

/** The declaration of the object that `depth` nests for a relation. */
export interface DepthDto<Relation extends RelationTypes, D extends Declared> {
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

/** Whether a relation's input names rows, and does not hold objects. */
export type Refers<Options> = Options extends
  { slug: string } | { link: boolean | string } | { writeAs: 'key' } | { type: 'hidden' }
  ? true
  : false;
/** Whether `depth` applies to a relation with these options. */
export type NestsByDepth<Options, D extends Declared> = D['depth'] extends 0
  ? false
  : true extends Refers<Options> | Has<Options, 'serializer' | 'expand', true, false>
    ? false
    : true;

/** What a relation holds: a list of items, one item, or perhaps null. */
export type Related<Relation extends RelationTypes, Item> = Relation['many'] extends true
  ? Item[]
  : Item | (Relation['nullable'] extends true ? null : never);

/** What input holds for a relation. */
export type Taken<Relation extends RelationTypes, Item> = Relation extends { readonly refusesNull: true }
  ? Item
  : Related<Relation, Item>;

/** A relation's traits in one DTO, where another field may fill its foreign key. */
export type TraitsIn<Relation extends RelationTypes, D extends Declared> = Relation extends {
  readonly filledBy: infer Names;
}
  ? {
      readonly nullable: false;
      readonly access: Relation['access'];
      readonly required: [Names & D['fields']] extends [never] ? Relation['required'] : false;
    }
  : Relation;

/** The field `url`. */
export interface LinkSlot {
  readonly access: 'read';
  readonly required: false;
  readonly shown: true;
  readonly input: never;
  readonly output: string;
}

/** A field's `extra`, over that of the DTO's base. */
export type OptionsFor<D extends Declared, Name> = Get<D['extra'], Name, object> &
  ([DeclaredOf<D['base']>] extends [never]
    ? object
    : DeclaredOf<D['base']> extends infer Base extends Declared
      ? Omit<OptionsFor<Base, Name>, keyof Get<D['extra'], Name, object>>
      : object);

/**
 * One field as the compiler sees it. It comes from the schema, from `extra` or from a member, whichever has the last
 * word.
 */
interface Slot {
  readonly access: FieldTraits['access'];
  readonly required: boolean;
  /** Whether the output always has the key. */
  readonly shown: boolean;
  readonly input: unknown;
  readonly output: unknown;
}

type Where<All, Name extends keyof All, Side, Flag extends keyof Slot, Is> =
  Get<All[Name], 'access'> extends Side | 'both' ? (Get<All[Name], Flag> extends Is ? Name : never) : never;

/** The output object, from the slots of a DTO's fields. */
export type OutputFrom<All> = Flat<
  { [Name in keyof All as Where<All, Name, 'read', 'shown', true>]: Get<All[Name], 'output'> } & {
    [Name in keyof All as Where<All, Name, 'read', 'shown', false>]?: Get<All[Name], 'output'>;
  }
>;

/** The validated data, from the slots of a DTO's fields. */
export type InputFrom<All> = Flat<
  { [Name in keyof All as Where<All, Name, 'write', 'required', true>]: Get<All[Name], 'input'> } & {
    [Name in keyof All as Where<All, Name, 'write', 'required', false>]?: Get<All[Name], 'input'>;
  }
>;
