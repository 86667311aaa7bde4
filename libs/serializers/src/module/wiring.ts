import type { OnModuleInit } from '@nestjs/common';
import type { AbstractHttpAdapter, HttpAdapterHost } from '@nestjs/core';
import { Browsable } from '../browsable/browsable.js';
import { BuiltInError } from '../common/errors.js';
import { quote } from '../common/messages.js';
import type { Class } from '../common/types.js';
import { isSafeMethod, type PlatformRequest, splitUrl } from '../nest/http.js';
import { addEnhancers, type RouteInput, wireInputs } from '../nest/inputs.js';
import { MOUNTED, SERIALIZE } from '../nest/metadata-keys.js';
import { installEarly, installLate, type PlatformHooks } from '../nest/platform.js';
import type { Route } from '../nest/routing/route-table.js';
import { checkRawUpload } from '../nest/serializer.pipe.js';
import { documentRoutes } from '../openapi/swagger.js';
import { API_ROOT, mountApiRoot } from '../viewsets/api-root.js';
import { checkResource } from '../viewsets/check.js';
import { addPermissionGuard, mount } from '../viewsets/mount.js';
import { ruleOf } from '../viewsets/permissions.js';
import type { Resources } from '../viewsets/resources.js';
import { allowedMethods } from '../viewsets/unrouted.js';
import type { SerializersOptions } from './options.js';

/** Joins the library to the app: routes when Nest makes its providers, and checks when it starts. */
export class Wiring implements OnModuleInit, PlatformHooks {
  private readonly inputs = new Map<Route, readonly RouteInput[]>();
  private readonly browsable: Browsable | undefined;

  constructor(
    private readonly resources: Resources,
    private readonly host: HttpAdapterHost,
    root: Class,
    { browsable, apiRoot = browsable }: SerializersOptions,
  ) {
    const { runtime, responder, byController } = resources;
    for (const resource of byController.values()) mount(resource, !!browsable);
    if (apiRoot) mountApiRoot(root, resources, apiRoot === true ? '/' : apiRoot);
    for (const route of runtime.table().routes) {
      const inputs = wireInputs(route, runtime);
      this.inputs.set(route, inputs);
      if (MOUNTED.get(route.handler)) continue;
      const inViewSet = byController.has(route.controller);
      if (inViewSet) addPermissionGuard(route.handler);
      if (inViewSet || inputs.some(({ standard }) => !standard)) addEnhancers(route, runtime, responder);
    }
    documentRoutes(resources, this.inputs);
    this.browsable = browsable ? new Browsable(resources) : undefined;
    // A testing module gets its adapter only after its providers.
    host.init$.subscribe(() => {
      if (this.adapter) installEarly(this.adapter, this);
    });
  }

  /** An app without HTTP has none. */
  private get adapter(): AbstractHttpAdapter | undefined {
    return (this.host.httpAdapter as AbstractHttpAdapter | null | undefined) ?? undefined;
  }

  onModuleInit(): void {
    const { runtime, byController, permissions } = this.resources;
    runtime.checkScopes();
    ruleOf(runtime, permissions, 'SerializersModule');
    for (const resource of byController.values()) checkResource(resource);
    for (const [{ controller, handler, key }, inputs] of this.inputs) {
      const place = `${controller.name}.${key}`;
      const output = SERIALIZE.get(handler, controller);
      const [body] = inputs.map(({ dto }) => runtime.planner.plan(dto, place));
      if (output) runtime.planner.plan(output.dto, place);
      if (body) checkRawUpload(handler, body, place);
    }
    for (const dto of runtime.serializers.keys()) runtime.planner.plan(dto);
    if (this.adapter) installLate(this.adapter, this);
  }

  ownsBody(request: PlatformRequest): boolean {
    return this.routesOf(request).some(
      (route) =>
        (MOUNTED.get(route.handler) && !isSafeMethod(route.method)) ??
        this.inputs.get(route)?.some(({ source, standard }) => source === 'body' && !standard),
    );
  }

  readEarly(request: PlatformRequest): Promise<unknown> | undefined {
    return this.resources.runtime.bodies.readEarly(request);
  }

  fallBack(request: PlatformRequest, response: object): Promise<void> | undefined {
    const { runtime, responder } = this.resources;
    const { path, query } = splitUrl(request);
    if (this.browsable?.serveAsset(request, response)) return Promise.resolve();
    const addresses = runtime.table().match(undefined, path);
    if (!addresses.some(({ route }) => MOUNTED.get(route.handler) ?? API_ROOT.get(route.handler)))
      return undefined;
    if (!this.routesOf(request).length) {
      responder.setHeader(response, 'Allow', allowedMethods(this.resources, request));
      return responder.fail(
        request,
        response,
        new BuiltInError(405, 'method_not_allowed', { method: request.method }),
      );
    }
    // Express takes a trailing slash by itself. Fastify does only when told to.
    if (path.length > 1 && path.endsWith('/')) {
      responder.setHeader(response, 'Location', path.slice(0, -1) + (query && `?${query}`));
      responder.send(response, 308, '');
      return Promise.resolve();
    }
    const version = runtime.web.version(request);
    return responder.fail(
      request,
      response,
      version
        ? new BuiltInError(404, 'not_found.version', { name: quote(version) })
        : new BuiltInError(404, 'not_found'),
    );
  }

  private routesOf(request: PlatformRequest): Route[] {
    return this.resources.runtime
      .table()
      .match(request.method, splitUrl(request).path)
      .map(({ route }) => route);
  }
}
