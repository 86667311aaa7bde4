import type { JsonValue } from '../common/types.js';
import type { FieldType } from '../fields/field-type.js';
import type { Upload } from '../fields/upload.js';
import type { TypeValues } from '../fields/values.js';
import type { ColumnTypes, FieldTraits, RelationTypes } from '../schema/model.types.js';
import type { Declared, DeclaredOf } from './checks.types.js';
import type { InputOf, OutputFrom, OutputOf, Wire } from './data.types.js';
import type { Flat, Get, Has, Instance } from './utility.types.js';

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
export type ChildInput<Dto, Relation extends RelationTypes> = Flat<
  Omit<InputOf<Dto>, Relation['back']> & Partial<Omit<Relation['target']['row'], keyof InputOf<Dto>>>
>;

type RelatedInput<Relation extends RelationTypes, Options> = Options extends { serializer: infer Thunk }
  ? Refers<Options> extends true
    ? Relation['target']['row']
    : ChildInput<Instance<Thunk>, Relation>
  : Relation['target']['row'];

export type Related<Relation extends RelationTypes, Item> = Relation['many'] extends true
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

export type ModelSlots<D extends Declared> = {
  [Name in D['fields']]: Get<D['types']['columns'], Name, 0> extends infer Column extends ColumnTypes
    ? ColumnSlot<Column, OptionsFor<D, Name>, Name extends D['readOnly'] ? true : false>
    : Get<D['types']['relations'], Name, 0> extends infer Relation extends RelationTypes
      ? RelationSlot<Relation, OptionsFor<D, Name>, Name extends D['readOnly'] ? true : false, D>
      : LinkSlot;
};
