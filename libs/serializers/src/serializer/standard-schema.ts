import { NON_FIELD_ERRORS, placeErrors } from '../common/errors.js';
import type { Validated } from '../validation/validate.js';

interface Issue {
  /** What is wrong, in words for the client. */
  readonly message: string;
  /** The keys that lead to the value that is wrong. */
  readonly path?: readonly PropertyKey[] | undefined;
}

type Result<Data> =
  | {
      /** The validated data. */
      readonly value: Data;
      /** Absent, since the input is valid. */
      readonly issues?: undefined;
    }
  | {
      /** All that is wrong with the input. */
      readonly issues: readonly Issue[];
    };

/** Version 1 of the Standard Schema interface, by which other libraries can validate with a DTO. */
export interface StandardSchema<Data> {
  /** What the interface asks of a schema. It is meant for libraries, and not for an app's own code. */
  readonly '~standard': {
    /** The version of the interface. */
    readonly version: 1;
    /** The name of this package. */
    readonly vendor: string;
    /** Gives the validated data as `value`, or else a list of `issues`. */
    readonly validate: (input: unknown) => Promise<Result<Data>>;
    /** Only for the compiler, which infers the input and the output from it. */
    readonly types?:
      | {
          /** What may be passed to `validate`. */
          readonly input: unknown;
          /** The validated data. */
          readonly output: Data;
        }
      | undefined;
  };
}

/** Makes the `~standard` property of a schema from a function that validates. */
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
