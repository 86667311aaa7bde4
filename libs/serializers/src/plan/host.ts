import type { Limits } from '../common/limits.js';
import type { Class } from '../common/objects.js';
import type { CodecSettings } from '../fields/codec.js';
import type { FileStorage } from '../fields/upload.js';
import type { Column, Model } from '../schema/model.js';
import type { Interop } from './interop.js';

export interface RouteShape {
  readonly params: readonly string[];
  /** For a viewset's route: its model, and the source in it of each parameter. */
  readonly model?: Model | undefined;
  readonly sources: Readonly<Record<string, string>>;
}

/** What planning needs to know of the app. */
export interface PlanHost {
  readonly timeZone: string;
  readonly limits: Readonly<Limits>;
  readonly interop: Interop;
  /** The one instance of a class, with its dependencies. */
  instantiate<T>(type: Class<T>): T;
  /** Each of these three throws an error that names `place` if the app cannot give what is asked. */
  storage(place: string): FileStorage;
  route(name: string, place: string): RouteShape;
  omitted(model: Model, place: string): ReadonlySet<string>;
}

export function codecSettings(host: PlanHost, place: string): CodecSettings {
  return { place, timeZone: host.timeZone, limits: host.limits, storage: () => host.storage(place) };
}

function isOmitted(host: PlanHost, column: Column): boolean {
  return host.omitted(column.model, column.model.name).has(column.name);
}

/** Whether the schema or the client's global `omit` keeps a column out of every response. */
export function isConcealed(host: PlanHost, column: Column): boolean {
  return column.options?.writeOnly === true || isOmitted(host, column);
}

/** The columns that Prisma returns when nothing is selected. */
export function rowColumns(host: PlanHost, model: Model): string[] {
  return model.columns.filter((column) => !isOmitted(host, column)).map(({ name }) => name);
}
