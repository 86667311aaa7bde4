import type { ModelTypes } from '../schema/model.types.js';

/**
 * The fields that the result extensions of the app's Prisma client compute, by model. Augment it, so that the compiler
 * takes their names in a `source` and a `select`.
 *
 * @example
 * declare module 'nest-serializers' {
 *   interface ComputedFields {
 *     User: 'shout';
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by declaration merging
export interface ComputedFields {}

/** The names that `ComputedFields` gives a model. */
export type ComputedName<T extends ModelTypes> = T['name'] extends keyof ComputedFields
  ? ComputedFields[T['name']] & string
  : never;
