import type { OnModuleInit } from '@nestjs/common';
import type { AbstractHttpAdapter, HttpAdapterHost } from '@nestjs/core';
import { Browsable } from '../browsable/browsable.js';
import type { Class } from '../common/types.js';
import { ErrorInterceptor } from '../nest/error.interceptor.js';
import { addEnhancers, type RouteInput, wireInputs } from '../nest/inputs.js';
import { PERMISSIONS } from '../nest/metadata-keys.js';
import { installEarly, installLate } from '../nest/platform.js';
import { controllersOf, type Route } from '../nest/routing/route-table.js';
import { documentRoutes } from '../openapi/swagger.js';
import { mountApiRoot } from '../viewsets/api-root.js';
import { guardHandler, guardLast, mount } from '../viewsets/mount.js';
import type { Resources } from '../viewsets/resources.js';
import { Unrouted } from '../viewsets/unrouted.js';
import type { SerializersOptions } from './options.js';

/** Joins the library's parts to the app's routes and to its HTTP platform. */
export class Wiring implements OnModuleInit {
  readonly inputs = new Map<Route, readonly RouteInput[]>();
  private readonly unrouted: Unrouted;

  constructor(
    readonly resources: Resources,
    private readonly host: HttpAdapterHost,
    root: Class,
    { browsable, signInUrl, apiRoot = browsable }: SerializersOptions,
  ) {
    const { runtime, responder, byController } = resources;
    for (const resource of byController.values()) {
      runtime.report.attempt(() => {
        mount(resource, !!browsable);
      });
    }
    if (PERMISSIONS.isUsed) for (const { type } of controllersOf(runtime.modules)) guardLast(type);
    if (apiRoot) mountApiRoot(root, resources, apiRoot === true ? '/' : apiRoot);
    for (const route of runtime.table().routes) {
      const inputs = wireInputs(route, runtime);
      this.inputs.set(route, inputs);
      if (route.mounted) continue;
      const resource = byController.get(route.controller);
      if (resource || inputs.some(({ standard }) => !standard)) addEnhancers(route, runtime, responder);
      if (resource) guardHandler(resource, route.handler);
    }
    // Only then does an error need to know its request before a filter of the app's gets it.
    if (!responder.handlesErrors || runtime.options.invalidStatus)
      runtime.table().config.addGlobalInterceptor(new ErrorInterceptor(runtime, responder));
    documentRoutes(resources, this.inputs);
    this.unrouted = new Unrouted(
      resources,
      this.inputs,
      browsable ? new Browsable(resources, this.inputs, signInUrl) : undefined,
    );
    // A testing module gets its adapter only after its providers.
    host.init$.subscribe(() => {
      if (this.adapter) installEarly(this.adapter, this.unrouted);
    });
  }

  /** It is undefined in an app without HTTP. */
  private get adapter(): AbstractHttpAdapter | undefined {
    return (this.host.httpAdapter as AbstractHttpAdapter | null | undefined) ?? undefined;
  }

  onModuleInit(): void {
    if (this.adapter) installLate(this.adapter, this.unrouted);
  }
}
