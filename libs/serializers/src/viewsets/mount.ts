import { RequestMethod } from '@nestjs/common';
import {
  EXCEPTION_FILTERS_METADATA,
  GUARDS_METADATA,
  HTTP_CODE_METADATA,
  INTERCEPTORS_METADATA,
  METHOD_METADATA,
  PARAMTYPES_METADATA,
  PATH_METADATA,
  PIPES_METADATA,
  RESPONSE_PASSTHROUGH_METADATA,
  ROUTE_ARGS_METADATA,
} from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import { MetadataScanner } from '@nestjs/core';
import { lazy } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import { merged } from '../common/properties.js';
import type { Class, Row } from '../common/types.js';
import { argumentsOf, type RouteArguments } from '../nest/inputs.js';
import { metadataList, MOUNTED, PERMISSIONS } from '../nest/metadata-keys.js';
import { SerializerInterceptor } from '../nest/serializer.interceptor.js';
import { bodyRules } from '../nest/serializer.pipe.js';
import { trackOverrides } from './call-of.js';
import { dispatch, type Mounting } from './dispatch.js';
import { type Endpoint, endpointsOf } from './endpoints.js';
import { overrides } from './overrides.js';
import { PermissionGuard } from './permission.guard.js';
import type { Resource } from './resource.js';
import { SecretInterceptor } from './secret.interceptor.js';

/** Puts our guard after a handler's own, which may be the ones that set `request.user`. */
function addPermissionGuard(handler: object): void {
  const others = metadataList(GUARDS_METADATA, handler).filter((guard) => guard !== PermissionGuard);
  Reflect.defineMetadata(GUARDS_METADATA, [...others, PermissionGuard], handler);
}

/** Moves the guard of a controller's `@Permissions` behind every other, where a decorator could not put it. */
export function guardLast(controller: Class): void {
  const prototype = controller.prototype as Row;
  const ofClass = metadataList(GUARDS_METADATA, controller);
  if (ofClass.includes(PermissionGuard)) {
    const others = ofClass.filter((guard) => guard !== PermissionGuard);
    Reflect.defineMetadata(GUARDS_METADATA, others, controller);
  }
  for (const key of new MetadataScanner().getAllMethodNames(prototype)) {
    const handler = prototype[key] as object;
    if (PERMISSIONS.get(handler, controller)) addPermissionGuard(handler);
  }
}

/** Gives a viewset's handler that has a route decorator of Nest's the permissions and the care for secrets of an action. */
export function guardHandler(resource: Resource, handler: object): void {
  addPermissionGuard(handler);
  // It comes last, and so sees the result before any envelope or page is made of it.
  const others = metadataList(INTERCEPTORS_METADATA, handler).filter(
    (each) => !(each instanceof SecretInterceptor),
  );
  Reflect.defineMetadata(INTERCEPTORS_METADATA, [...others, new SecretInterceptor(resource)], handler);
}

/** Gives the handler the action's own parameters, then the request and the response. Returns where `ctx` goes. */
function mountArguments(controller: Class, action: string, key: string, given: RouteArguments): number {
  const prototype = controller.prototype as object;
  const taken = Object.values(given).map(({ index }) => index);
  let contextAt = 0;
  while (taken.includes(contextAt)) contextAt++;
  const next = Math.max(contextAt, ...taken) + 1;
  const ours = {
    [`${RouteParamtypes.REQUEST}:${next}`]: { index: next, pipes: [] },
    [`${RouteParamtypes.RESPONSE}:${next + 1}`]: { index: next + 1, pipes: [] },
  };
  Reflect.defineMetadata(ROUTE_ARGS_METADATA, merged(given, ours), controller, key);
  if (taken.length)
    Reflect.defineMetadata(
      PARAMTYPES_METADATA,
      Reflect.getMetadata(PARAMTYPES_METADATA, prototype, action),
      prototype,
      key,
    );
  const answersItself =
    Object.keys(given).some((id) => id.startsWith(`${RouteParamtypes.RESPONSE}:`)) &&
    !Reflect.getMetadata(RESPONSE_PASSTHROUGH_METADATA, controller, action);
  Reflect.defineMetadata(RESPONSE_PASSTHROUGH_METADATA, !answersItself, controller, key);
  return contextAt;
}

function mountEndpoint(resource: Resource, endpoint: Endpoint, isGuarded: boolean): void {
  const { controller } = resource;
  const { action, operation, method, path, status, detail } = endpoint;
  const prototype = controller.prototype as Row;
  const source = action === 'metadata' ? {} : (prototype[action] as object);
  const decorated: unknown[] = Reflect.getOwnMetadataKeys(source);
  if (decorated.includes(PATH_METADATA)) {
    throw new DeclarationError(
      `${controller.name}.${action}`,
      'is an action, and has its route already. Remove the route decorator.',
    );
  }
  const key = `(${operation})`;
  function handler(this: object, ...args: unknown[]): Promise<unknown> {
    return dispatch(this, mounting, args);
  }
  Object.defineProperty(handler, 'name', { value: operation });
  const define = (name: unknown, value: unknown): void => {
    Reflect.defineMetadata(name, value, handler);
  };
  if (status !== (method === 'POST' ? 201 : 200)) define(HTTP_CODE_METADATA, status);
  for (const name of decorated) define(name, Reflect.getMetadata(name, source));
  define(PATH_METADATA, path);
  define(METHOD_METADATA, RequestMethod[method]);
  if (decorated.includes(INTERCEPTORS_METADATA))
    define(
      INTERCEPTORS_METADATA,
      metadataList(INTERCEPTORS_METADATA, source).filter(
        (interceptor) => interceptor !== SerializerInterceptor,
      ),
    );
  if (isGuarded) addPermissionGuard(handler);
  const given = action !== 'metadata' && overrides(prototype, action) ? argumentsOf(controller, action) : {};
  const signature = lazy(() => resource.routeSignature(detail));
  MOUNTED.set(handler, merged(endpoint, { signature, hasArguments: Object.keys(given).length > 0 }));
  const contextAt = mountArguments(controller, action, key, given);
  const mounting: Mounting = {
    endpoint,
    handler,
    contextAt,
    rules: lazy(() => bodyRules(handler, controller)),
  };
  Object.defineProperty(prototype, key, { value: handler, configurable: true, writable: true });
}

const ENHANCERS = [GUARDS_METADATA, INTERCEPTORS_METADATA, PIPES_METADATA, EXCEPTION_FILTERS_METADATA];

/** Nest looks these up anew for every route. On the controller itself, it finds them without climbing our base classes. */
function copyEnhancersDown(controller: Class): void {
  for (const key of ENHANCERS) Reflect.defineMetadata(key, metadataList(key, controller), controller);
}

/**
 * Nest keeps a route's metadata on its function, so a subclass that overrode an action would lose the route.
 * Each route therefore gets a handler of its own, which has the action's decorators and calls it.
 */
export function mount(resource: Resource, browsable: boolean): void {
  const prototype = resource.controller.prototype as Row;
  for (const key of new MetadataScanner().getAllMethodNames(prototype)) {
    // Another app in this process may have mounted other routes.
    if (key.startsWith('(')) Reflect.deleteProperty(prototype, key);
    // Nest adds inherited routes last, where `/:id` would have taken their requests.
    else if (overrides(prototype, key) && Reflect.hasMetadata(PATH_METADATA, prototype[key] as object))
      Object.defineProperty(prototype, key, { value: prototype[key], configurable: true, writable: true });
  }
  // A guard slows each request a little, so there is none where it would have nothing to check.
  const isGuarded = browsable || resource.hasPermissions;
  trackOverrides(resource.controller);
  copyEnhancersDown(resource.controller);
  for (const endpoint of endpointsOf(resource, browsable)) mountEndpoint(resource, endpoint, isGuarded);
}
