import type { Class, Row } from '../common/types.js';
import type { ModelTypes, RelationName, TargetOf } from '../schema/model.types.js';
import type { TypesOfDto } from './checks.types.js';
import type { InputOf, OutputOf } from './slots.types.js';
import type { Get } from './utility.types.js';

/**
 * The validated data of a DTO, as `@ValidBody`, hooks and `performCreate` get it. Relations are rows.
 *
 * @example
 * class PostDto extends ModelSerializer(models.Post, { fields: ['id', 'title'] }) {}
 *
 * const data: Input<typeof PostDto> = { title: 'Hello' };
 */
export type Input<Dto extends Class> = Class extends Dto ? Row : InputOf<InstanceType<Dto>>;

/**
 * The JSON that a DTO puts on the wire. Dates, decimals and big integers are text.
 *
 * @example
 * class PostDto extends ModelSerializer(models.Post, { fields: ['id', 'price'] }) {}
 *
 * const json: Output<typeof PostDto> = { id: 1, price: '9.90' };
 */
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
