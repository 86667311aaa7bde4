import 'reflect-metadata';
import { cached } from '../common/cache.js';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import type { Row } from '../common/types.js';
import type { FieldType } from '../fields/field-type.js';
import type { FieldOptions } from '../fields/options.js';
import type { TypeValues } from '../fields/values.js';
import type { NamesOf, SelectMistake, SourceMistake, TypesOfDto, Unless } from './checks.types.js';
import { declarationOf, type Hook, type LinkOptions, type Member, UniqueTogether } from './registry.js';

/** A decorator that checks its argument against the class, which it first meets when it is applied. */
type Selecting<Select> = <Dto extends object>(
  target: Dto & Unless<[TypesOfDto<Dto>] extends [never] ? never : SelectMistake<TypesOfDto<Dto>, Select>>,
  key: string,
  descriptor: PropertyDescriptor,
) => void;

type Sourcing<Source> = <Dto extends object>(
  target: Dto & Unless<[TypesOfDto<Dto>] extends [never] ? never : SourceMistake<TypesOfDto<Dto>, Source>>,
  key: string,
) => void;

type ValueOfType<Type> =
  Type extends FieldType<infer Value> ? Value : Type extends keyof TypeValues ? TypeValues[Type] : never;

type Naming<Name extends string> = <Dto extends object>(
  target: Dto &
    Unless<
      string extends Name ? never : Name extends NamesOf<Dto> ? never : `'${Name}' is not a field of this DTO`
    >,
  key: string,
  descriptor: PropertyDescriptor,
) => void;

function declarationAt(target: object | undefined, key: unknown): ReturnType<typeof declarationOf> {
  if (typeof key !== 'string' || typeof target !== 'object') {
    const name = typeof target === 'function' ? `${target.name}.${String(key)}` : 'A DTO';
    throw new DeclarationError(
      name,
      'decorate members that are not static, with "experimentalDecorators" on in tsconfig.json.',
    );
  }
  return declarationOf(target.constructor);
}

function member(describe: (target: object, key: string) => Member) {
  return (target: object, key: string): void => {
    declarationAt(target, key).members.set(key, describe(target, key));
  };
}

function hook(described: Hook, options: object = {}, known: readonly string[] = []) {
  return (target: object, key: string | symbol): void => {
    checkNames(`${target.constructor.name}.${String(key)}`, 'option', Object.keys(options), known);
    cached(declarationAt(target, key).hooks, key as string, () => []).push(described);
  };
}

/** Declares a field, or refines the model's field of the same name. */
export function SerializerField<
  const Source extends string = string,
  Type extends FieldOptions['type'] = undefined,
  Value = ValueOfType<Type>,
>(
  options: Omit<FieldOptions<Value>, 'type'> & { readonly source?: Source; readonly type?: Type } = {},
): Sourcing<Source> {
  return member((target, key) => ({
    kind: 'field',
    options,
    designType: Reflect.getMetadata('design:type', target, key),
  }));
}

type OutputOption =
  | 'type'
  | 'allowNull'
  | 'label'
  | 'helpText'
  | 'visible'
  | 'decimalPlaces'
  | 'choices'
  | 'display'
  | 'child'
  | 'format'
  | 'serializer'
  | 'many';

export interface MethodFieldOptions<Select> extends Pick<FieldOptions, OutputOption> {
  /** What the method reads, as a Prisma `select`. Without it the row has every column. */
  readonly select?: Select;
  /** Call the method once for a response, with all its rows. It returns one value for each, in order. */
  readonly batch?: boolean;
}

/** A read-only field whose value the method gives. It is called with `(row, ctx)`. */
export function MethodField<const Select extends Readonly<Row> = Row>(
  options: MethodFieldOptions<Select> = {},
): Selecting<Select> {
  return member((target, key) => ({
    kind: 'method',
    options,
    designType: Reflect.getMetadata('design:returntype', target, key),
  }));
}

/** A read-only link to a named route. */
export function HyperlinkField<const Source extends string = string>(
  options: LinkOptions & { readonly params?: Readonly<Record<string, Source>> },
): Sourcing<Source> {
  return member(() => ({ kind: 'link', options }));
}

/** Called with `(input, ctx)` before any field is read. */
export function BeforeValidate(): MethodDecorator {
  return hook({ kind: 'before' });
}

/** Called with `(value, ctx)` once the field's type and validators have passed. The value may be null. */
export function ValidateField<const Name extends string>(field: Name): Naming<Name> {
  return hook({ kind: 'field', field });
}

/** Called with `(data, ctx)` once every field has passed; under `many`, with a whole list. */
export function ValidateObject(options: { readonly many?: boolean } = {}): MethodDecorator {
  return hook({ kind: options.many ? 'list' : 'object' }, options, ['many']);
}

/** Called with `(output, row, ctx)`; under `many`, with a whole list of each. */
export function AfterSerialize<const Select extends Readonly<Row> = Row>(
  options: { readonly many?: boolean; readonly select?: Select } = {},
): Selecting<Select> {
  return hook({ kind: options.many ? 'afterList' : 'after', select: options.select }, options, [
    'many',
    'select',
  ]);
}

/** Called with `(data, ctx, save)` in place of the default create, which `save(data)` runs. */
export function OnCreate(): MethodDecorator {
  return hook({ kind: 'create' });
}

/** Called with `(data, ctx, save)` in place of the default update, which `save(data)` runs. */
export function OnUpdate(): MethodDecorator {
  return hook({ kind: 'update' });
}

/** An object validator: no two rows may agree in all of these fields. */
export function uniqueTogether(
  fields: readonly string[],
  options: { readonly message?: string } = {},
): UniqueTogether {
  return new UniqueTogether(fields, options.message);
}
