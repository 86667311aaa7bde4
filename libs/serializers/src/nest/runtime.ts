import { type ExecutionContext, Logger } from '@nestjs/common';
import type { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import { cached, lazy } from '../common/cache.js';
import type { HttpRequest } from '../common/context.js';
import { DeclarationError, mapAll } from '../common/declaration-error.js';
import type { Limits } from '../common/limits.js';
import { Translator } from '../common/messages.js';
import { lowerFirst } from '../common/names.js';
import type { ParameterNames } from '../common/parameters.js';
import type { Report } from '../common/report.js';
import { isRecord, must } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { type Client, isClient } from '../database/client.js';
import { checkCondition, type WhereFunction } from '../database/conditions.js';
import { PrismaSetup } from '../database/setup.js';
import type { Formats } from '../fields/options.js';
import type { FileStorage } from '../fields/upload.js';
import type { Interop } from '../plan/interop.js';
import { Planner } from '../plan/planner.js';
import { Scopes } from '../query/scopes.js';
import { Projections } from '../read/projections.js';
import type { Runtime } from '../runtime/runtime.js';
import { SoftDelete } from '../runtime/soft-delete.js';
import type { RouteSignature } from '../runtime/web.js';
import type { Model } from '../schema/model.js';
import { Serializer } from '../serializer/serializer.js';
import { Session } from '../session/session.js';
import { Bodies } from './body/bodies.js';
import { checkedLimits, checkedParameters, checkedZone, checkOptionTypes, PLACE } from './check-options.js';
import { rawResponse } from './http.js';
import { Injector } from './injector.js';
import { MOUNTED, SERIALIZE } from './metadata-keys.js';
import type { CommonOptions } from './options.js';
import { providedClients } from './provided-clients.js';
import { Links, signatureOf } from './routing/links.js';
import { RouteTable } from './routing/route-table.js';

/** The part of `ctx` that is the same for every request to a route. */
function routeContext(handler: { readonly name: string }, controller: object): Row {
  const nestOptions = [handler, controller]
    .map((target): unknown => Reflect.getMetadata('class_serializer:options', target))
    .find(isRecord);
  const groups = SERIALIZE.get(handler, controller)?.groups ?? nestOptions?.groups;
  return { action: MOUNTED.get(handler)?.action ?? handler.name, ...(groups !== undefined && { groups }) };
}

/** The library inside one Nest app. Providers are looked up on first use, when Nest has made them all. */
export class NestRuntime implements Runtime {
  readonly limits: Limits;
  readonly timeZone: string;
  readonly parameterNames: ParameterNames;
  readonly formats: Formats;
  readonly softDelete: SoftDelete;
  /** What the `ctx` of each viewset's routes has of that viewset. */
  readonly viewSetContexts = new Map<object, () => Row>();
  readonly translator: Translator;
  readonly planner: Planner;
  readonly projections = new Projections(this);
  readonly usesSql: boolean;
  readonly prisma: PrismaSetup;
  readonly web: Links;
  readonly bodies: Bodies;
  readonly table: () => RouteTable;
  readonly serializers = new Map<Class, Serializer<Class>>();
  private readonly injector: Injector;
  private readonly scopes: Scopes;
  private readonly sessions = new WeakMap<object, Session>();
  private readonly routeContexts = new WeakMap<object, Map<object, Row>>();
  private client: Client | undefined;

  constructor(
    readonly options: CommonOptions,
    interop: Interop,
    moduleRef: ModuleRef,
    readonly modules: ModulesContainer,
    config: ApplicationConfig,
    readonly report: Report,
  ) {
    const { baseUrl, locale, messages, scopes = {} } = options;
    // A default stands in for a bad option, so that the rest of the app can still be checked.
    report.attempt(() => {
      checkOptionTypes(options);
    });
    this.planner = new Planner(this, interop);
    this.limits = report.attempt(() => checkedLimits(options.limits)) ?? checkedLimits();
    this.prisma = new PrismaSetup({
      limits: this.limits,
      client: (place) => this.defaultClient(place),
      providedClients: () => providedClients(modules),
      prismaFor: options.prismaFor,
      onBegin: options.onBegin,
      report,
      logError: (error) => {
        new Logger('Serializers').error(error);
      },
    });
    this.timeZone = report.attempt(() => checkedZone(options.timeZone)) ?? checkedZone();
    this.parameterNames =
      report.attempt(() => checkedParameters(options.parameterNames)) ?? checkedParameters();
    this.usesSql = options.sql !== false;
    this.formats = options.formats ?? {};
    this.softDelete = new SoftDelete(options.softDelete);
    this.translator = new Translator(locale, messages);
    if (locale && !this.translator.speaks(locale))
      report.error(
        new DeclarationError(
          PLACE,
          `there are no messages for the locale '${locale}'. Add them under messages.`,
        ),
      );
    this.injector = new Injector(moduleRef, () =>
      [...modules.values()].flatMap(({ providers }) => [...providers.keys()]),
    );
    this.table = lazy(() => new RouteTable(modules, config));
    this.web = new Links(this.table, baseUrl);
    this.bodies = new Bodies(this.limits);
    this.scopes = new Scopes(this, scopes);
  }

  get hasDatabase(): boolean {
    return this.options.prisma !== undefined;
  }

  /** A scope or a marker under a misspelt name would hide nothing. */
  checkScopes(): void {
    const { scopes = {}, softDelete = {} } = this.options;
    const checkModel = (option: string, name: string): void => {
      const delegate = lowerFirst(name);
      // The model may belong to a second schema, whose client comes from `prismaFor`.
      const isPlanned = [...this.prisma.planned.keys()].some((model) => model.delegate === delegate);
      if (!(delegate in this.defaultClient()) && !isPlanned)
        throw new DeclarationError(PLACE, `${option}.${name} names no model of the Prisma client.`);
    };
    for (const name of Object.keys(softDelete))
      this.report.attempt(() => {
        checkModel('softDelete', name);
      });
    mapAll(Object.entries(scopes), ([name, scope]) => {
      if (typeof scope !== 'function' && typeof scope !== 'string') checkCondition(scope, `scopes.${name}`);
      checkModel('scopes', name);
    });
  }

  setsLimit(name: keyof Limits): boolean {
    return this.options.limits?.[name] !== undefined;
  }

  /** A marker, or a scope that follows a parent's, can be checked only once a DTO has brought the models. */
  checkFollowingScopes(): void {
    const schemas = new Set([...this.planner.soundPlans].flatMap(({ model }) => model?.schema ?? []));
    for (const schema of schemas)
      mapAll(schema.values(), (model) => {
        this.scopeOf(model);
        this.softDelete.warnOfUniqueKeys(this.report, model);
      });
  }

  instantiate<T>(type: Class<T>): T {
    return this.injector.instantiate(type);
  }

  scopeOf(model: Model): WhereFunction | undefined {
    return this.scopes.of(model);
  }

  omitted(model: Model, place: string): ReadonlySet<string> {
    // Without a client, a DTO can still do all that needs no query.
    return this.options.prisma === undefined ? new Set() : this.prisma.omitted(model, place);
  }

  route(name: string, place: string): RouteSignature {
    return signatureOf(must(this.web.named(name, place)[0]));
  }

  storage(place: string): FileStorage {
    const { storage } = this.options;
    if (!storage)
      throw new DeclarationError(place, "a file needs somewhere to go. Give SerializersModule a 'storage'.");
    if (typeof storage === 'object') return storage;
    return (
      typeof storage === 'function' ? this.instantiate(storage as Class) : this.injector.get(storage, place)
    ) as FileStorage;
  }

  /** The one `Serializer` of a DTO in this app. */
  serializer<Dto extends Class>(dto: Dto): Serializer<Dto> {
    return cached(
      this.serializers,
      dto,
      () => new Serializer<Class>(this, this.planner, this.projections, dto),
    ) as unknown as Serializer<Dto>;
  }

  /** The one session of a request, which its guard, its pipes and its interceptor share. */
  sessionOf(context: ExecutionContext): Session {
    if (context.getType() !== 'http') return Session.open(this);
    const http = context.switchToHttp();
    const session = this.sessionFor(http.getRequest(), context.getHandler(), context.getClass());
    const response = http.getResponse<object | undefined>();
    session.response ??= response && rawResponse(response);
    return session;
  }

  /** The same, where there is no `ExecutionContext`. The first call for a request settles `ctx.action`. */
  sessionFor(request: object, handler?: { readonly name: string }, controller: object = {}): Session {
    return cached(this.sessions, request, () => {
      const byHandler = handler && cached(this.routeContexts, controller, () => new Map());
      const shared =
        handler &&
        byHandler &&
        cached(byHandler, handler, () => ({
          ...routeContext(handler, controller),
          ...this.viewSetContexts.get(controller)?.(),
        }));
      return Session.open(this, { request: request as HttpRequest, ...shared });
    });
  }

  /** The module's `prisma`. If there is none, the error names `place` as the declaration that needs it. */
  private defaultClient(place = PLACE): Client {
    if (this.client) return this.client;
    const { prisma } = this.options;
    if (prisma === undefined)
      throw new DeclarationError(
        place,
        'needs the database. Name the client, as in SerializersModule.forRoot({ prisma: PrismaService }).',
      );
    const client = typeof prisma === 'object' ? prisma : this.injector.get(prisma, PLACE);
    if (!isClient(client))
      throw new DeclarationError(
        PLACE,
        "the provider that 'prisma' names is not a Prisma client. A mock will not do, since the library makes queries and transactions of its own. In a test, give it a real client on a test database.",
      );
    return (this.client = client);
  }
}
