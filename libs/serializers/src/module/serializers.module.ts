import {
  type DynamicModule,
  type FactoryProvider,
  Logger,
  Module,
  type ModuleMetadata,
  type Type,
} from '@nestjs/common';
import { APP_FILTER, ApplicationConfig, HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import { auditText } from '../audit/audit-text.js';
import { AccessGraph } from '../audit/graph.js';
import { Report } from '../common/report.js';
import type { MaybePromise } from '../common/types.js';
import { loadTransformerStorage } from '../interop/class-transformer.js';
import { createInterop } from '../interop/interop.js';
import { ApiErrorFilter } from '../nest/error.filter.js';
import { Responder } from '../nest/responder.js';
import { NestRuntime } from '../nest/runtime.js';
import { AUDIT, Serializers } from '../nest/serializers.service.js';
import { createApiRoot } from '../viewsets/api-root.js';
import { Resources } from '../viewsets/resources.js';
import { checkModuleOptions, type SerializersOptions } from './options.js';
import { StartUp } from './start-up.js';
import { Wiring } from './wiring.js';

const OPTIONS = Symbol('SerializersOptions');

/** How `forRootAsync` gets the module's options from other providers. */
export interface SerializersAsyncOptions {
  /** The modules that export the providers in `inject`. */
  readonly imports?: ModuleMetadata['imports'];
  /** The providers that `useFactory` is given, in order. */
  readonly inject?: FactoryProvider['inject'];
  /** Gives the options that `forRoot` takes. It may be async. */
  readonly useFactory: (...dependencies: never[]) => MaybePromise<SerializersOptions>;
}

/** The Nest module of the library. Import it once, in the root module, through `forRoot` or `forRootAsync`. It is global. */
@Module({})
export class SerializersModule {
  /**
   * Sets the library up with options that are known in advance. An unknown option stops the app at start-up.
   *
   * @example
   * @Module({
   *   imports: [SerializersModule.forRoot({ prisma: PrismaService, permissions: [IsAuthenticatedOrReadOnly] })],
   *   providers: [PrismaService],
   * })
   * class AppModule {}
   */
  static forRoot(options: SerializersOptions = {}): DynamicModule {
    return this.forRootAsync({ useFactory: () => options });
  }

  /**
   * Sets the library up with options that come from other providers.
   *
   * @example
   * SerializersModule.forRootAsync({
   *   inject: ['PUBLIC_URL'],
   *   useFactory: (baseUrl: string) => ({ prisma: PrismaService, baseUrl }),
   * });
   */
  static forRootAsync({ imports = [], inject = [], useFactory }: SerializersAsyncOptions): DynamicModule {
    const root = createApiRoot();
    return {
      module: SerializersModule,
      global: true,
      imports,
      controllers: [root as Type],
      providers: [
        { provide: OPTIONS, inject, useFactory: useFactory as FactoryProvider['useFactory'] },
        {
          provide: NestRuntime,
          inject: [OPTIONS, ModuleRef, ModulesContainer, ApplicationConfig],
          async useFactory(
            options: SerializersOptions,
            moduleRef: ModuleRef,
            modules: ModulesContainer,
            config: ApplicationConfig,
          ) {
            const report = new Report(options.strict === true, new Logger('SerializersModule'));
            checkModuleOptions(options, report);
            return new NestRuntime(
              options,
              createInterop(await loadTransformerStorage()),
              moduleRef,
              modules,
              config,
              report,
            );
          },
        },
        {
          provide: Resources,
          inject: [NestRuntime, Responder, OPTIONS],
          useFactory: (
            runtime: NestRuntime,
            responder: Responder,
            { permissions = [] }: SerializersOptions,
          ) => new Resources(runtime, responder, permissions),
        },
        {
          provide: Wiring,
          inject: [Resources, HttpAdapterHost, OPTIONS],
          useFactory: (resources: Resources, host: HttpAdapterHost, options: SerializersOptions) =>
            new Wiring(resources, host, root, options),
        },
        { provide: StartUp, inject: [Wiring], useFactory: (wiring: Wiring) => new StartUp(wiring) },
        {
          provide: AUDIT,
          inject: [Wiring],
          useFactory:
            ({ resources, inputs }: Wiring) =>
            () =>
              auditText(new AccessGraph(resources, inputs)),
        },
        { provide: APP_FILTER, useClass: ApiErrorFilter },
        Responder,
        Serializers,
      ],
      exports: [Serializers, NestRuntime, Responder, Resources],
    };
  }
}
