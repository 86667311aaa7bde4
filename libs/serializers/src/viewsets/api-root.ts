import { Controller, Get, Inject, Req, Res, UseFilters } from '@nestjs/common';
import { PATH_METADATA, VERSION_METADATA } from '@nestjs/common/constants.js';
import { MetadataScanner } from '@nestjs/core';
import type { Class, Row } from '../common/types.js';
import { RouteErrorFilter } from '../nest/error.filter.js';
import { MetadataKey, ROUTE_NAME } from '../nest/metadata-keys.js';
import { controllersOf, pathsOf, versionsOf } from '../nest/routing/route-table.js';
import { Judge, ruleOf } from '../runtime/judge.js';
import { Session } from '../session/session.js';
import { judgeOf } from './action-call.js';
import type { Resource } from './resource.js';
import { Resources } from './resources.js';

/** Marks the handler of the route that lists the viewsets. */
export const API_ROOT = new MetadataKey<true>('api root');

const trimmed = (path: string): string => path.replace(/^\/+|\/+$/g, '');

/** The link to a viewset's list in the request's version, if the caller may read it. */
export async function listLink(resource: Resource, session: Session): Promise<string | undefined> {
  const { runtime } = resource;
  const { ctx } = session;
  const addresses = resource
    .route('list')
    ?.addresses()
    .filter(
      ({ version, template }) =>
        (version === undefined || ctx.version === undefined || version === ctx.version) &&
        template.params.every((param) => param in ctx.params),
    );
  if (!addresses?.length) return undefined;
  const action = resource.actions.includes('list') ? 'list' : 'create';
  const judge = judgeOf(resource, Session.open(runtime, { ...ctx, action }));
  return !judge || (await judge.allows()) ? runtime.web.linkTo(addresses, [], ctx)([]) : undefined;
}

/** Makes the controller of the API root. Each app needs a class of its own, since the route depends on its options. */
export function createApiRoot(): Class {
  @Controller()
  @UseFilters(RouteErrorFilter)
  class ApiRootController {
    constructor(@Inject(Resources) private readonly resources: Resources) {}

    async root(@Req() request: object, @Res({ passthrough: true }) response: object): Promise<unknown> {
      const { runtime, responder, byController, permissions } = this.resources;
      const session = runtime.sessionFor(request, { name: 'root' });
      const rule = ruleOf(runtime, permissions, 'SerializersModule');
      if (rule) await new Judge(rule, session.ctx).check();
      const links: Row = {};
      for (const resource of byController.values()) {
        const link = await listLink(resource, session);
        const key = trimmed(pathsOf(resource.controller)[0] ?? '') || resource.name;
        if (link) links[key in links ? link : key] = link;
      }
      return responder.result(session, response, links);
    }
  }
  return ApiRootController;
}

/** Gives the root its route, unless a controller of the app's has that path already. */
export function mountApiRoot(root: Class, { runtime, byController }: Resources, path: string): void {
  const isTaken = controllersOf(runtime.modules).some(({ type }) => {
    const prototype = type.prototype as Row;
    const handlers = new MetadataScanner()
      .getAllMethodNames(prototype)
      .map((key) => prototype[key] as object);
    return pathsOf(type).some((outer) =>
      handlers
        .flatMap(pathsOf)
        .some((inner) => trimmed(`${trimmed(outer)}/${trimmed(inner)}`) === trimmed(path)),
    );
  });
  if (isTaken) return;
  const descriptor = Object.getOwnPropertyDescriptor(root.prototype, 'root') ?? {};
  Get()(root.prototype as object, 'root', descriptor);
  Reflect.defineMetadata(PATH_METADATA, path, root);
  ROUTE_NAME.set(descriptor.value as object, 'api-root');
  API_ROOT.set(descriptor.value as object, true);
  const versions = [...byController.keys()].map(versionsOf);
  if (versions.length && versions.every(({ length }) => length))
    Reflect.defineMetadata(VERSION_METADATA, [...new Set(versions.flat())], root);
}
