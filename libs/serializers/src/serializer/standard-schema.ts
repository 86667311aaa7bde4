import { NON_FIELD_ERRORS, placeErrors } from '../common/errors.js';
import type { Validated } from '../write/validate.js';

interface Issue {
  readonly message: string;
  readonly path?: readonly PropertyKey[] | undefined;
}

type Result<Data> =
  { readonly value: Data; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

/** Version 1 of the Standard Schema interface. */
export interface StandardSchema<Data> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (input: unknown) => Promise<Result<Data>>;
    readonly types?: { readonly input: unknown; readonly output: Data } | undefined;
  };
}

export function standardProperties<Data>(
  validate: (input: unknown) => Promise<Validated<Data>>,
): StandardSchema<Data>['~standard'] {
  return {
    version: 1,
    vendor: 'nest-serializers',
    async validate(input) {
      const result = await validate(input);
      if (result.valid) return { value: result.data };
      const errors = placeErrors(result.errors, 'invalid');
      return {
        issues: errors.map(({ path, detail }) => ({
          ...detail,
          path: path.filter((key) => key !== NON_FIELD_ERRORS),
        })),
      };
    },
  };
}
