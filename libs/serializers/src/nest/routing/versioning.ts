import { type VersioningOptions, VersioningType } from '@nestjs/common';
import { DeclarationError } from '../../common/declaration-error.js';
import { toList } from '../../common/lists.js';
import { headerOf, parameterOf, type PlatformRequest, splitUrl } from '../http.js';
import type { RouteTable } from './route-table.js';

interface Versions {
  /** The version of a request that names none. */
  readonly default?: string;
  /** What a controller serves unless it names its own. Any other version is a 404. */
  readonly allowed: readonly string[];
}

/** The query parameter that an extractor reads, which links then have to carry. */
const parameters = new WeakMap<object, string>();

function versioning(
  options: Versions,
  read: (request: PlatformRequest) => string | null | undefined,
  parameter?: string,
): VersioningOptions {
  const { allowed, default: fallback } = options;
  if (fallback !== undefined && !allowed.includes(fallback)) {
    throw new DeclarationError(
      'enableVersioning',
      `the default version '${fallback}' is not among those allowed. Add it.`,
    );
  }
  const extractor = (request: unknown): string => {
    const named = read(request as PlatformRequest)?.trim() ?? '';
    return named === '' ? (fallback ?? '') : named;
  };
  if (parameter) parameters.set(extractor, parameter);
  return { type: VersioningType.CUSTOM, extractor, defaultVersion: [...allowed] };
}

/** For `app.enableVersioning`: `?version=2`. */
export function versionFromQuery(options: Versions & { readonly parameter?: string }): VersioningOptions {
  const { parameter = 'version' } = options;
  return versioning(
    options,
    (request) => new URLSearchParams(splitUrl(request).query).get(parameter),
    parameter,
  );
}

/** For `app.enableVersioning`: `v2.example.com`, or whatever the first group of `pattern` finds in the host. */
export function versionFromHost(options: Versions & { readonly pattern?: RegExp }): VersioningOptions {
  const { pattern = /^v(\d[\w-]*)\./i } = options;
  return versioning(options, (request) => pattern.exec(request.host ?? headerOf(request, 'host') ?? '')?.[1]);
}

/** For `app.enableVersioning`: Nest's header versioning, with a default for requests that lack the header. */
export function versionFromHeader(options: Versions & { readonly header: string }): VersioningOptions {
  return versioning(options, (request) => headerOf(request, options.header.toLowerCase()));
}

/** For `app.enableVersioning`: `Accept: application/json;v=2`, with a default for requests that name none. */
export function versionFromMediaType(options: Versions & { readonly parameter?: string }): VersioningOptions {
  const { parameter = 'v' } = options;
  return versioning(options, (request) => parameterOf(headerOf(request, 'accept') ?? '', parameter));
}

export function versionParameter(options: VersioningOptions | undefined): string | undefined {
  return options?.type === VersioningType.CUSTOM ? parameters.get(options.extractor) : undefined;
}

/** The version that Nest routed the request by. */
export function versionOf(table: RouteTable, request: PlatformRequest): string | undefined {
  const options = table.config.getVersioning();
  switch (options?.type) {
    case undefined:
      return undefined;
    case VersioningType.URI:
      return table.match(undefined, splitUrl(request).path)[0]?.version;
    case VersioningType.HEADER:
      return headerOf(request, options.header.toLowerCase());
    case VersioningType.MEDIA_TYPE:
      return parameterOf(headerOf(request, 'accept') ?? '', options.key.replace(/=$/, ''));
    case VersioningType.CUSTOM: {
      const wanted = toList(options.extractor(request)).filter(Boolean);
      const served = wanted.length > 1 ? table.match(request.method, splitUrl(request).path) : [];
      return wanted.find((version) => served.some((address) => address.version === version)) ?? wanted[0];
    }
  }
}
