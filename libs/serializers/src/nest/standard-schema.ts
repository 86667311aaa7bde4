import { DeclarationError } from '../common/declaration-error.js';
import type { Class } from '../common/types.js';
import type { Input } from '../declare/data.types.js';
import type { Serializer } from '../serializer/serializer.js';
import { standardProperties, type StandardSchema } from '../serializer/standard-schema.js';
import type { Validated } from '../validation/validate.js';

/** The DTO behind each schema, and the app that it was last found in. */
const schemas = new WeakMap<object, { readonly dto: Class; serializer?: Serializer<Class> }>();

/**
 * Makes a Standard Schema of a DTO, for Nest's own validation pipe. The body's parsing and the errors stay Nest's.
 *
 * @example
 * @Post()
 * create(@Body({ schema: standardSchema(PostDto) }) data: Input<typeof PostDto>) {}
 */
export function standardSchema<Dto extends Class>(dto: Dto): StandardSchema<Input<Dto>> {
  const schema: StandardSchema<Input<Dto>> = {
    '~standard': standardProperties(async (input) => {
      const serializer = schemas.get(schema)?.serializer;
      if (!serializer)
        throw new DeclarationError(
          `standardSchema(${dto.name})`,
          'is not on a route. Use serializers.of(Dto), which is a Standard Schema too.',
        );
      return (await serializer.validate(input ?? {})) as Validated<Input<Dto>>;
    }),
  };
  schemas.set(schema, { dto });
  return schema;
}

/** The DTO behind a schema that `standardSchema` made. */
export const dtoOfSchema = (schema: object): Class | undefined => schemas.get(schema)?.dto;

/** Connects a schema that was found on a route to the app, which its validation needs. Gives its DTO, if it has one. */
export function bindSchema(
  schema: object,
  serializerOf: (dto: Class) => Serializer<Class>,
): Class | undefined {
  const entry = schemas.get(schema);
  if (entry) entry.serializer = serializerOf(entry.dto);
  return entry?.dto;
}
