import { RequestMethod, VERSION_NEUTRAL } from '@nestjs/common';
import { METHOD_METADATA, MODULE_PATH, PATH_METADATA, VERSION_METADATA } from '@nestjs/common/constants.js';
import { type ApplicationConfig, MetadataScanner, type ModulesContainer } from '@nestjs/core';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';
import { lazy } from '../../common/cache.js';
import { groupBy, toList } from '../../common/lists.js';
import type { Class, Row } from '../../common/types.js';
import { MOUNTED, type Mounted, ROUTE_NAME } from '../metadata-keys.js';
import { paramsOf, PathTemplate } from './template.js';

interface Controller {
  readonly type: Class;
  readonly module: Class;
}

/** One handler of the app. */
export interface Route {
  readonly controller: Class;
  /** The handler's property on the controller. */
  readonly key: string;
  readonly handler: object;
  readonly method: string;
  readonly name: string | undefined;
  /** What a viewset has mounted it for. It is undefined for a handler with a route decorator of Nest's. */
  readonly mounted: Mounted | undefined;
  /** Known only once `main.ts` has set the prefix and the versioning. */
  readonly addresses: () => readonly Address[];
}

/** Where a route is served in one version. */
export interface Address {
  readonly route: Route;
  readonly version: string | undefined;
  readonly template: PathTemplate;
}

/** Every controller of the app, with its module. */
export function controllersOf(modules: ModulesContainer): Controller[] {
  return [...modules.values()].flatMap(({ controllers, metatype }) =>
    [...controllers.values()].flatMap(({ metatype: type }) =>
      type ? [{ type: type as Class, module: metatype as Class }] : [],
    ),
  );
}

/** The paths that a controller or a handler declares. */
export const pathsOf = (target: object): readonly string[] =>
  toList(Reflect.getMetadata(PATH_METADATA, target) as string | string[] | undefined);
/** The parameters in the controller's path and the handler's. */
export const routeParams = ({ controller, handler }: Route): string[] =>
  paramsOf(`${pathsOf(controller)[0] ?? ''}/${pathsOf(handler)[0] ?? ''}`);

/** The versions that a controller or a handler declares. */
export const versionsOf = (target: object): readonly (string | symbol)[] =>
  toList(Reflect.getMetadata(VERSION_METADATA, target) as string | undefined);

/** Every route of the running app, with the paths that Nest itself gives them. */
export class RouteTable {
  readonly routes: readonly Route[];
  private readonly byController = lazy(() => groupBy(this.routes, ({ controller }) => controller));
  private readonly byMethod = lazy(() =>
    groupBy(
      this.routes.flatMap((route) => route.addresses()),
      ({ route }) => route.method,
    ),
  );

  constructor(
    private readonly modules: ModulesContainer,
    readonly config: ApplicationConfig,
  ) {
    const scanner = new MetadataScanner();
    this.routes = controllersOf(modules).flatMap((controller) =>
      scanner
        .getAllMethodNames(controller.type.prototype as object)
        .flatMap((key) => this.routeOf(controller, key) ?? []),
    );
  }

  routesOf(controller: Class): readonly Route[] {
    return this.byController().get(controller) ?? [];
  }

  /**
   * The addresses that a path matches. Where several do, as `/posts/new` and `/posts/:id` might, the most exact win.
   */
  match(method: string | undefined, path: string): Address[] {
    const all = this.byMethod();
    const candidates = method
      ? [all.get(method === 'HEAD' ? 'GET' : method), all.get('ALL')]
      : [...all.values()];
    const found = candidates.flatMap(
      (addresses) => addresses?.filter(({ template }) => template.test(path)) ?? [],
    );
    const looseness = ({ template }: Address): number =>
      template.path.includes('*') ? Infinity : template.params.length;
    const least = Math.min(...found.map(looseness));
    return found.filter((address) => looseness(address) === least);
  }

  private routeOf(controller: Controller, key: string): Route | undefined {
    const handler = (controller.type.prototype as Row)[key] as object;
    if (!Reflect.hasOwnMetadata(PATH_METADATA, handler)) return undefined;
    const method = Reflect.getOwnMetadata(METHOD_METADATA, handler) as RequestMethod;
    const mounted = MOUNTED.get(handler);
    const route: Route = {
      controller: controller.type,
      key,
      handler,
      method: RequestMethod[method],
      name: ROUTE_NAME.get(handler) ?? mounted?.routeName,
      mounted,
      addresses: lazy(() => this.addressesOf(route, controller.module, method)),
    };
    return route;
  }

  private addressesOf(route: Route, module: Class, method: RequestMethod): Address[] {
    const { config, modules } = this;
    const versioningOptions = config.getVersioning();
    const declared = [
      versionsOf(route.handler),
      versionsOf(route.controller),
      toList(versioningOptions?.defaultVersion),
    ];
    const versions = (versioningOptions && declared.find(({ length }) => length)) ?? [VERSION_NEUTRAL];
    const modulePath = (Reflect.getMetadata(MODULE_PATH + modules.applicationId, module) ??
      Reflect.getMetadata(MODULE_PATH, module)) as string | undefined;
    const prefix = config.getGlobalPrefix();
    const shared = { modulePath, versioningOptions, globalPrefix: prefix && `/${prefix.replace(/^\//, '')}` };
    const factory = new RoutePathFactory(config);
    return versions.flatMap((version) =>
      pathsOf(route.controller).flatMap((ctrlPath) =>
        pathsOf(route.handler)
          .flatMap((methodPath) =>
            factory.create({ ...shared, ctrlPath, methodPath, methodVersion: version as string }, method),
          )
          .map((path) => ({
            route,
            version: typeof version === 'string' ? version : undefined,
            template: new PathTemplate(path),
          })),
      ),
    );
  }
}
