import type { IncomingMessage, ServerResponse } from 'node:http';
import type { HttpRequest } from '../common/context.js';

/** Express's request, or Fastify's, which wraps Node's own. */
export interface PlatformRequest extends HttpRequest {
  readonly originalUrl?: string;
  /** This and `host` follow the forwarded headers only where the app trusts its proxy. */
  readonly protocol?: string;
  readonly host?: string;
  readonly raw?: IncomingMessage;
  body?: unknown;
  /** The bytes of a JSON or form body, under the name that Nest's `rawBody` option gives them. */
  rawBody?: Buffer;
}

/** Node's own request, on either platform. */
export function rawRequest(request: PlatformRequest): IncomingMessage {
  return request.raw ?? (request as unknown as IncomingMessage);
}

/** Node's own response, on either platform. */
export function rawResponse(response: object): ServerResponse {
  return (response as { raw?: ServerResponse }).raw ?? (response as ServerResponse);
}

/** A header by its lower-case name, with any repeats joined. */
export function headerOf(request: HttpRequest, name: string): string | undefined {
  const value = request.headers[name];
  return typeof value === 'object' ? value.join(', ') : value;
}

/** A URL from its path on. */
export const withoutHost = (url: string): string => url.replace(/^https?:\/\/[^/?#]*/i, '');

/** The path and the query string as the client sent them, still escaped. */
export function splitUrl(request: PlatformRequest): { path: string; query: string } {
  // A client of a proxy sends the scheme and the host too.
  const url = withoutHost(request.originalUrl ?? request.url);
  const at = url.indexOf('?');
  return at < 0 ? { path: url, query: '' } : { path: url.slice(0, at), query: url.slice(at + 1) };
}

interface MediaType {
  /** In lower case, without parameters. */
  readonly type: string;
  readonly charset: string | undefined;
}

/** A parameter of a header, such as the `charset` of a Content-Type. */
export function parameterOf(header: string, name: string): string | undefined {
  for (const [, key = '', quoted, bare] of header.matchAll(
    /;\s*([^\s=;]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;,\s]*))/g,
  )) {
    if (key.toLowerCase() === name.toLowerCase()) return quoted?.replace(/\\(["\\])/g, '$1') ?? bare;
  }
  return undefined;
}

/** Parses a Content-Type header. */
export function mediaTypeOf(header = ''): MediaType {
  const at = header.indexOf(';');
  return {
    type: (at < 0 ? header : header.slice(0, at)).trim().toLowerCase(),
    charset: at < 0 ? undefined : parameterOf(header, 'charset'),
  };
}

export const FORM = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data';
export const JSON_TYPE = 'application/json';
/** The media types that a route takes unless `@Accepts` says otherwise. */
export const BODY_TYPES = [JSON_TYPE, FORM, MULTIPART];

/** Whether a media type is JSON, as `application/merge-patch+json` is too. */
export const isJson = (type: string): boolean => type === JSON_TYPE || type.endsWith('+json');
/** Whether an HTTP method only reads. */
export const isSafeMethod = (method: string): boolean =>
  method === 'GET' || method === 'HEAD' || method === 'OPTIONS';
