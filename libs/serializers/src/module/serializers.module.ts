import {
  type DynamicModule,
  type FactoryProvider,
  Logger,
  Module,
  type ModuleMetadata,
  type Type,
} from '@nestjs/common';
import { APP_FILTER, ApplicationConfig, HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import { Report } from '../common/report.js';
import type { MaybePromise } from '../common/types.js';
import { loadTransformerStorage } from '../interop/class-transformer.js';
import { createInterop } from '../interop/interop.js';
import { ApiErrorFilter } from '../nest/error.filter.js';
import { Responder } from '../nest/responder.js';
import { NestRuntime } from '../nest/runtime.js';
import { Serializers } from '../nest/serializers.service.js';
import { createApiRoot } from '../viewsets/api-root.js';
import { Resources } from '../viewsets/resources.js';
import { checkModuleOptions, type SerializersOptions } from './options.js';
import { StartUp } from './start-up.js';
import { Wiring } from './wiring.js';

const OPTIONS = Symbol('SerializersOptions');

export interface SerializersAsyncOptions {
  readonly imports?: ModuleMetadata['imports'];
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory: (...dependencies: never[]) => MaybePromise<SerializersOptions>;
}

/** Import it once, in the root module. */
@Module({})
export class SerializersModule {
  static forRoot(options: SerializersOptions = {}): DynamicModule {
    return this.forRootAsync({ useFactory: () => options });
  }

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
        { provide: APP_FILTER, useClass: ApiErrorFilter },
        Responder,
        Serializers,
      ],
      exports: [Serializers, NestRuntime, Responder, Resources],
    };
  }
}
