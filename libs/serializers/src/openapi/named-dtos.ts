import type { Class, Row } from '../common/types.js';
import { isDeclared } from '../declare/registry.js';
import type { JsonSchema } from '../fields/field-type.js';
import type { NestRuntime } from '../nest/runtime.js';
import { arrayOf, type Components, toOpenApi } from './components.js';
import { DtoSchemas } from './schemas.js';

/**
 * Our schemas for the DTOs that the app names in swagger's own decorators, as in `@ApiOkResponse({ type: BookDto })`.
 * Swagger finds no property on such a class, and would describe it as an empty object.
 */
export class NamedDtos {
  /** The references that have been given out. */
  readonly used: JsonSchema[] = [];

  constructor(
    private readonly runtime: NestRuntime,
    private readonly components: Components,
  ) {}

  /** The metadata of `@ApiResponse` or `@ApiBody`, with a schema in place of a `type` that is a DTO. */
  replace(given: Row, direction: 'input' | 'output'): Row {
    const { type, isArray, ...rest } = given;
    if (!isDeclared(type)) return given;
    const one = this.refer(type, direction);
    const schema = toOpenApi(isArray ? arrayOf(one) : one);
    // Swagger wants a type for every body, and `@ApiBody({ schema })` gives it this one.
    return direction === 'input' ? { ...rest, type: String, schema } : { ...rest, schema };
  }

  /** The models of `@ApiExtraModels` that are swagger's to describe. The others count as used. */
  withoutOurs(models: readonly object[]): object[] {
    for (const model of models) if (isDeclared(model)) this.refer(model, 'output');
    return models.filter((model) => !isDeclared(model));
  }

  private refer(dto: Class, direction: 'input' | 'output'): JsonSchema {
    const plan = this.runtime.planner.plan(dto);
    const schemas = new DtoSchemas(this.runtime, this.components);
    const reference = direction === 'input' ? schemas.input(plan, false) : schemas.output(plan);
    this.used.push(reference);
    return reference;
  }
}
