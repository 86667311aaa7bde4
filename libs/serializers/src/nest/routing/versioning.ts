import { type VersioningOptions, VersioningType } from '@nestjs/common';
import { DeclarationError } from '../../common/declaration-error.js';
import { toList } from '../../common/lists.js';
import { acceptedParameter } from '../accept.js';
import { headerOf, parameterOf, type PlatformRequest, splitUrl } from '../http.js';
import type { RouteTable } from './route-table.js';

/** The options that every way of versioning takes. */
interface Versions {
  /** The version of a request that names none. */
  readonly default?: string;
  /** The versions that a controller serves unless it names its own. Any other version is a 404. */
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

/**
 * Reads the version from the query string, as in `?version=2`. Links in a response carry it too.
 *
 * @example
 * app.enableVersioning(versionFromQuery({ allowed: ['1', '2'], default: '1' }));
 */
export function versionFromQuery(
  options: Versions & {
    /** The name of the query parameter. The default is `version`. */
    readonly parameter?: string;
  },
): VersioningOptions {
  const { parameter = 'version' } = options;
  return versioning(
    options,
    (request) => new URLSearchParams(splitUrl(request).query).get(parameter),
    parameter,
  );
}

/**
 * Reads the version from the host, as in `v2.example.com`.
 *
 * @example
 * app.enableVersioning(versionFromHost({ allowed: ['1', '2'], default: '1' }));
 */
export function versionFromHost(
  options: Versions & {
    /** Its first group finds the version in the host. The default takes a first label such as `v2`. */
    readonly pattern?: RegExp;
  },
): VersioningOptions {
  const { pattern = /^v(\d[\w-]*)\./i } = options;
  return versioning(options, (request) => pattern.exec(request.host ?? headerOf(request, 'host') ?? '')?.[1]);
}

/**
 * Reads the version from a header. Unlike Nest's own header versioning, it has a default for requests that lack it.
 *
 * @example
 * app.enableVersioning(versionFromHeader({ header: 'X-Version', allowed: ['1', '2'], default: '1' }));
 */
export function versionFromHeader(
  options: Versions & {
    /** The name of the header. */
    readonly header: string;
  },
): VersioningOptions {
  return versioning(options, (request) => headerOf(request, options.header.toLowerCase()));
}

/**
 * Reads the version from `Accept: application/json;v=2`, with a default for requests that name none.
 *
 * @example
 * app.enableVersioning(versionFromMediaType({ allowed: ['1', '2'], default: '1' }));
 */
export function versionFromMediaType(
  options: Versions & {
    /** The name of the media type's parameter. The default is `v`. */
    readonly parameter?: string;
  },
): VersioningOptions {
  const { parameter = 'v' } = options;
  return versioning(options, (request) => acceptedParameter(headerOf(request, 'accept'), parameter));
}

/** The query parameter that holds the version, if the app uses `versionFromQuery`. */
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
