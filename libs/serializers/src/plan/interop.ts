import type { SerializerContext } from '../common/context.js';
import type { Class } from '../common/types.js';
import type { FieldOptions } from '../fields/options.js';
import type { Constraints, Transform } from './plan.js';

/** What the decorators of class-transformer and class-validator say of one member. */
export interface InteropField {
  /** Whether the field may do without a type, and pass its value through. */
  readonly loose: boolean;
  /** Options for a member that has no decorator of ours and no column. */
  readonly options: FieldOptions;
  /** A getter or a method, whose result is the value. */
  readonly computed: boolean;
  /** The key in input and output, from `@Expose({ name })`. */
  readonly wire?: string | undefined;
  readonly readable?: boolean | undefined;
  readonly writable?: boolean | undefined;
  readonly required?: boolean | undefined;
  readonly allowNull?: boolean | undefined;
  readonly visible?: ((ctx: SerializerContext) => boolean) | undefined;
  readonly transform?: Transform | undefined;
}

/** What the decorators of class-transformer and class-validator say of a class. */
export interface InteropClass {
  /** The members that such decorators make into fields. */
  readonly names: readonly string[];
  /** `isOurs` says that a column or a decorator of ours defines the field too. */
  field(name: string, isOurs: boolean): InteropField;
  /** `loose` are the fields that nothing but these constraints can require. */
  constraints(loose: readonly string[]): Constraints | undefined;
}

/** Reads the decorators of class-transformer and class-validator. Gives nothing for a class that has none. */
export type Interop = (dto: Class) => InteropClass | undefined;
