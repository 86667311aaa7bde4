import { lazy } from '../common/cache.js';
import type { Class } from '../common/types.js';
import type { Constraints } from '../plan/plan.js';
import { groupsOf } from './class-transformer.js';

/** One decorator of class-validator's on one member, as that package stores it. */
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

/**
 * The rules on a class. class-validator keeps them in a global, so it need not be loaded to learn that there are
 * none.
 */
export function validatorRules(dto: Class): ValidatorRule[] {
  const { classValidatorMetadataStorage: storage } = globalThis as {
    classValidatorMetadataStorage?: ValidatorStorage;
  };
  return storage?.getTargetValidationMetadatas(dto, '', false, false) ?? [];
}

const library = lazy(() => import('class-validator'));

/** Makes the function that runs a class's rules. `loose` names the members that no field of ours declares. */
export function constraintsOf(dto: Class, loose: readonly string[]): Constraints {
  return async (data, partial, ctx) => {
    const instance = Object.create(dto.prototype as object, Object.getOwnPropertyDescriptors(data)) as object;
    const groups = groupsOf(ctx);
    const errors = await (
      await library()
    ).validate(instance, { forbidUnknownValues: false, ...(groups.length && { groups: [...groups] }) });
    // Errors inside a nested object are left out, since its own DTO reports them. A missing value is reported only for
    // a member that class-validator alone describes, since any other field has its own `required`.
    return errors
      .filter(({ property }) => property in data || (!partial && loose.includes(property)))
      .flatMap(({ property: name, constraints = {} }) =>
        Object.entries(constraints).map(([code, message]) => ({ name, code, message })),
      );
  };
}
