import { Decimal } from '@prisma/client/runtime/client';
import { lazy } from '../common/cache.js';
import type { Class, Row } from '../common/types.js';
import { isDeclared } from '../declare/registry.js';
import type { FieldOptions, TypeName } from '../fields/options.js';
import type { Interop, InteropField } from '../plan/interop.js';
import {
  applies,
  decoratedNames,
  passes,
  TO_CLASS,
  TO_PLAIN,
  transformer,
  type TransformerStorage,
} from './class-transformer.js';
import { constraintsOf, validatorRules } from './class-validator.js';

const TYPES = new Map<unknown, TypeName>([
  [String, 'string'],
  [Number, 'float'],
  [Boolean, 'boolean'],
  [Date, 'datetime'],
  [BigInt, 'bigint'],
  [Decimal, 'decimal'],
]);

function memberOf(dto: Class, name: string): PropertyDescriptor | undefined {
  for (
    let holder = dto.prototype as object | null;
    holder;
    holder = Object.getPrototypeOf(holder) as object | null
  ) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return descriptor;
  }
  return undefined;
}

/** Makes the function that tells the planner what the two packages' decorators say of a class and its members. */
export function createInterop(storage: TransformerStorage | undefined): Interop {
  const isDecorated = (type: Class): boolean =>
    validatorRules(type).length > 0 || (!!storage && decoratedNames(storage, type).length > 0);

  /** What `@Type` says, as field options. */
  function typeOptions(dto: Class, name: string): FieldOptions {
    const type = storage
      ?.findTypeMetadata(dto, name)
      ?.typeFunction?.({ newObject: {}, object: {}, property: name });
    const many = Reflect.getMetadata('design:type', dto.prototype as object, name) === Array;
    const named = TYPES.get(type);
    if (named) {
      const options = { type: named, ...(named === 'string' && { allowBlank: true, trim: false }) };
      return many ? { type: 'list', child: options } : options;
    }
    const nests = typeof type === 'function' && (isDeclared(type) || isDecorated(type as Class));
    return nests ? { serializer: () => type, many } : {};
  }

  return (dto) => {
    if (!isDecorated(dto)) return undefined;
    const rules = validatorRules(dto);
    const decorated = storage ? decoratedNames(storage, dto).filter((name) => name !== undefined) : [];
    const initial = lazy(() => (dto.length ? {} : new (dto as new () => Row)()));
    const passesOn = (name: string, direction: typeof TO_CLASS | typeof TO_PLAIN): boolean =>
      !storage || passes(storage, dto, name, direction);
    const isDropped = (name: string): boolean => !passesOn(name, TO_CLASS) && !passesOn(name, TO_PLAIN);
    return {
      names: [...new Set([...decorated, ...rules.map(({ propertyName }) => propertyName)])].filter(
        (name) => !isDropped(name),
      ),
      constraints: (loose) => (rules.length ? constraintsOf(dto, loose) : undefined),
      field(name, isOurs): InteropField {
        const exposure = storage?.findExposeMetadata(dto, name)?.options ?? {};
        const isConditional = [exposure.groups, exposure.since, exposure.until].some(
          (value) => value !== undefined,
        );
        const isOptional = rules.some(
          (rule) => rule.propertyName === name && rule.type === 'conditionalValidation',
        );
        const member = memberOf(dto, name);
        const computed = !!member && (!!member.get || typeof member.value === 'function');
        const [input, output] = [TO_CLASS, TO_PLAIN].map(
          (direction) => storage && transformer(storage, dto, name, direction as typeof TO_CLASS),
        );
        return {
          loose: !isOurs,
          computed,
          options: {
            ...typeOptions(dto, name),
            ...(!isOurs && !computed && { default: initial()[name] as FieldOptions['default'] }),
          },
          wire: exposure.name,
          readable: passesOn(name, TO_PLAIN),
          writable: passesOn(name, TO_CLASS),
          required: !isOurs || isOptional ? false : undefined,
          allowNull: isOurs ? undefined : true,
          visible: isConditional ? (ctx) => applies(exposure, ctx) : undefined,
          transform: (input ?? output) && { input, output },
        };
      },
    };
  };
}
