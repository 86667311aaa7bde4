import { own } from '../common/properties.js';
import type { Class } from '../common/types.js';
import { schemaOf } from '../fields/codec.js';
import type { JsonSchema } from '../fields/field-type.js';
import { type ValidatorRule, validatorRules } from '../interop/class-validator.js';
import { TEXT } from './components.js';

/** The constraints of class-validator that JSON Schema can say, by the name that it reports. */
const KEYWORDS: Readonly<Record<string, (first: unknown, second: unknown) => JsonSchema>> = {
  isString: () => TEXT,
  isInt: () => ({ type: 'integer' }),
  isNumber: () => ({ type: 'number' }),
  isBoolean: () => ({ type: 'boolean' }),
  isEmail: () => ({ ...TEXT, format: 'email' }),
  isUuid: () => ({ ...TEXT, format: 'uuid' }),
  isIn: (values) => ({ enum: values }),
  isEnum: (_, values) => ({ enum: values }),
  min: (minimum) => ({ minimum }),
  max: (maximum) => ({ maximum }),
  minLength: (minLength) => ({ minLength }),
  maxLength: (maxLength) => ({ maxLength }),
  isLength: (minLength, maxLength) => schemaOf({ minLength, maxLength }),
  arrayMinSize: (minItems) => ({ minItems }),
  arrayMaxSize: (maxItems) => ({ maxItems }),
};

const keywordsOf = (rules: readonly ValidatorRule[]): JsonSchema =>
  rules.reduce<JsonSchema>(
    (schema, { name = '', constraints = [] }) => ({
      ...schema,
      ...own(KEYWORDS, name)?.(constraints[0], constraints[1]),
    }),
    {},
  );

/** What class-validator's decorators ask of a member on every request. */
export function constraintsOn(
  dto: Class | undefined,
  name: string,
): { keywords: JsonSchema; items: JsonSchema; required: boolean } {
  const rules = (dto ? validatorRules(dto) : []).filter(
    (rule) => rule.propertyName === name && !rule.groups?.length,
  );
  return {
    keywords: keywordsOf(rules.filter(({ each }) => !each)),
    items: keywordsOf(rules.filter(({ each }) => each)),
    // @IsOptional and @ValidateIf are conditions. @Allow and @ValidateNested take a missing value.
    required:
      rules.some(({ type }) => type === 'customValidation' || type === 'isDefined') &&
      !rules.some(({ type }) => type === 'conditionalValidation'),
  };
}
