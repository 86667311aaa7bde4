import { lazy } from '../common/cache.js';
import type { Class } from '../common/types.js';
import type { Constraints } from '../plan/plan.js';
import { groupsOf } from './class-transformer.js';

export interface ValidatorRule {
  readonly propertyName: string;
  readonly type: string;
  readonly name?: string;
  readonly constraints?: readonly unknown[];
  readonly each?: boolean;
  readonly groups?: readonly string[];
}

interface ValidatorStorage {
  getTargetValidationMetadatas(
    target: Class,
    schema: string,
    always: boolean,
    strictGroups: boolean,
  ): ValidatorRule[];
}

/** The package keeps its decorators in a global, so it need not be loaded to learn that a class has none. */
export function validatorRules(dto: Class): ValidatorRule[] {
  const { classValidatorMetadataStorage: storage } = globalThis as {
    classValidatorMetadataStorage?: ValidatorStorage;
  };
  return storage?.getTargetValidationMetadatas(dto, '', false, false) ?? [];
}

const library = lazy(() => import('class-validator'));

export function constraintsOf(dto: Class, loose: readonly string[]): Constraints {
  return async (data, partial, ctx) => {
    const instance = Object.create(dto.prototype as object, Object.getOwnPropertyDescriptors(data)) as object;
    const groups = groupsOf(ctx);
    const errors = await (
      await library()
    ).validate(instance, { forbidUnknownValues: false, ...(groups.length && { groups: [...groups] }) });
    // A nested object has been through its own constraints, and a field of ours knows whether it is required.
    return errors
      .filter(({ property }) => property in data || (!partial && loose.includes(property)))
      .flatMap(({ property: name, constraints = {} }) =>
        Object.entries(constraints).map(([code, message]) => ({ name, code, message })),
      );
  };
}
