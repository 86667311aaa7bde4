import type { Limits } from '../common/limits.js';
import type { Translator } from '../common/messages.js';
import type { ParameterNames } from '../common/parameters.js';
import { own } from '../common/properties.js';
import type { Report } from '../common/report.js';
import { isConstructor } from '../common/type-checks.js';
import type { Class } from '../common/types.js';
import type { WhereFunction } from '../database/conditions.js';
import type { PrismaSetup } from '../database/setup.js';
import type { CodecSettings } from '../fields/codec.js';
import type { FieldOptions, Formats } from '../fields/options.js';
import type { FileStorage } from '../fields/upload.js';
import type { Model } from '../schema/model.js';
import type { SoftDelete } from './soft-delete.js';
import type { RouteSignature, Web } from './web.js';

/**
 * The library inside one app: the module's options, and the ways to the app's providers, routes and Prisma client.
 * `NestRuntime` implements it, so that the layers which only use it need not know Nest.
 */
export interface Runtime {
  readonly timeZone: string;
  readonly limits: Readonly<Limits>;
  /** Whether the app has set a limit itself, and not left it at its default. */
  setsLimit(name: keyof Limits): boolean;
  readonly parameterNames: ParameterNames;
  /** The `format` of each type, for a field that has none of its own. */
  readonly formats: Formats;
  readonly softDelete: SoftDelete;
  readonly translator: Translator;
  readonly web: Web;
  /** Takes the warnings and errors about the app's declarations. */
  readonly report: Report;
  /** Whether the module was given a Prisma client. An app with only plain DTOs needs none. */
  readonly hasDatabase: boolean;
  /** Whether a read may be one SQL statement of our own. The module's `sql: false` says no. */
  readonly usesSql: boolean;
  /** The app's Prisma clients. Queries go through `session.database`, which knows the client of its request. */
  readonly prisma: PrismaSetup;
  /** The one instance of a class of the app's, with its dependencies injected. */
  instantiate<T>(type: Class<T>): T;
  /** What bounds a model's rows everywhere: its entry in the module's `scopes`, and that they are not deleted. */
  scopeOf(model: Model): WhereFunction | undefined;
  /** The module's file storage. If there is none, the error names `place` as the declaration that needs it. */
  storage(place: string): FileStorage;
  /** The parameters of a named route. If there is no such route, the error names `place`. */
  route(name: string, place: string): RouteSignature;
  /** The columns in the Prisma client's global `omit`. If the client lacks the model, the error names `place`. */
  omitted(model: Model, place: string): ReadonlySet<string>;
}

/** What field types need of the module's options. Their errors name `place`. */
export function codecSettings(runtime: Runtime, place: string): CodecSettings {
  return { place, timeZone: runtime.timeZone, limits: runtime.limits, storage: () => runtime.storage(place) };
}

/** A field's options, with the module's format for its type where it has none of its own. So it is for a list's items. */
export function withModuleFormat(runtime: Runtime, options: FieldOptions): FieldOptions {
  const { type, format, child } = options;
  if (child) return { ...options, child: withModuleFormat(runtime, child) };
  const common =
    format === undefined && typeof type === 'string'
      ? own(runtime.formats as Readonly<Record<string, string | undefined>>, type)
      : undefined;
  return common === undefined ? options : { ...options, format: common };
}

/** An option that takes an object or its class, as the object. Anything else, such as an arrow function, stays as it is. */
export const instanceOf = <T extends object>(runtime: Runtime, given: T | Class<T>): T =>
  isConstructor(given) ? runtime.instantiate(given as Class<T>) : (given as T);
