import { Inject, type InjectionToken, Optional } from '@nestjs/common';
import { DeclarationError } from '../common/declaration-error.js';

/**
 * Injects one of the module's providers into a class that our decorators bring along. Nest would otherwise refuse to
 * compile a test's module of one controller, in words that name only our internals.
 */
export function FromModule(token: InjectionToken): PropertyDecorator & ParameterDecorator {
  return (target: object, key: string | symbol | undefined, index?: number) => {
    for (const decorate of [Inject(token), Optional()])
      (decorate as (...given: unknown[]) => void)(target, key, index);
  };
}

/** Gives what `FromModule` injected, or says that the module is missing. */
export function required<T>(provider: T | undefined): T {
  if (provider !== undefined) return provider;
  throw new DeclarationError(
    'SerializersModule',
    'is not imported, and a controller needs it. Add SerializersModule.forRoot({ prisma: PrismaService }) to the imports of the root module, or of the testing module.',
  );
}
