import type { FieldTraits, RelationTypes } from '../schema/model.types.js';
import type { Declared, DeclaredOf } from './checks.types.js';
import type { Flat, Get, Has } from './utility.types.js';

// What the schema and `extra` say of a field, as far as that does not depend on a nested DTO.

export type ChoiceOf<Choices> = Choices extends readonly (infer Choice)[]
  ? Choice extends readonly [infer Chosen, string]
    ? Chosen
    : Choice
  : Choices[keyof Choices];

export type NullOf<Field extends FieldTraits, Options> =
  Get<Options, 'allowNull', Field['nullable']> extends true ? null : never;

/** A column that the generator's patterns make both read-only and write-only is opened one side at a time. */
type AccessOf<Derived, Options, ReadOnly> = Derived extends 'none'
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
    : true extends ReadOnly | Get<Options, 'readOnly'> | Get<Options, 'display'>
      ? 'read'
      : Options extends { readOnly: false }
        ? 'both'
        : Derived;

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

export type Refers<Options> = Options extends
  { slug: string } | { link: boolean | string } | { writeAs: 'key' } | { type: 'hidden' }
  ? true
  : false;
export type NestsByDepth<Options, D extends Declared> = D['depth'] extends 0
  ? false
  : true extends Refers<Options> | Has<Options, 'serializer' | 'expand', true, false>
    ? false
    : true;

export type Related<Relation extends RelationTypes, Item> = Relation['many'] extends true
  ? Item[]
  : Item | (Relation['nullable'] extends true ? null : never);

/** What input holds for a relation. */
export type Taken<Relation extends RelationTypes, Item> = Relation extends { readonly refusesNull: true }
  ? Item
  : Related<Relation, Item>;

export type TraitsIn<Relation extends RelationTypes, D extends Declared> = Relation extends {
  readonly filledBy: infer Names;
}
  ? {
      readonly nullable: false;
      readonly access: Relation['access'];
      readonly required: [Names & D['fields']] extends [never] ? Relation['required'] : false;
    }
  : Relation;

export interface LinkSlot {
  readonly access: 'read';
  readonly required: false;
  readonly shown: true;
  readonly input: never;
  readonly output: string;
}

export type OptionsFor<D extends Declared, Name> = Get<D['extra'], Name, object> &
  ([DeclaredOf<D['base']>] extends [never]
    ? object
    : DeclaredOf<D['base']> extends infer Base extends Declared
      ? Omit<OptionsFor<Base, Name>, keyof Get<D['extra'], Name, object>>
      : object);

/** One field, from whichever of the schema, `extra` and a member has the last word. */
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

export type OutputFrom<All> = Flat<
  { [Name in keyof All as Where<All, Name, 'read', 'shown', true>]: Get<All[Name], 'output'> } & {
    [Name in keyof All as Where<All, Name, 'read', 'shown', false>]?: Get<All[Name], 'output'>;
  }
>;

export type InputFrom<All> = Flat<
  { [Name in keyof All as Where<All, Name, 'write', 'required', true>]: Get<All[Name], 'input'> } & {
    [Name in keyof All as Where<All, Name, 'write', 'required', false>]?: Get<All[Name], 'input'>;
  }
>;
