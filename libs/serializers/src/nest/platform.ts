import type { AbstractHttpAdapter } from '@nestjs/core';
import { hasBody } from './body/bytes.js';
import { type PlatformRequest, rawRequest } from './http.js';

/**
 * What the library does for a request outside its route: it reads the body first, and answers where no route does.
 */
export interface PlatformHooks {
  /** Whether the route that this request is for reads its body through us. */
  ownsBody(request: PlatformRequest): boolean;
  /** Reads the body before the platform's parsers can. Gives nothing for one that is left for the route to read. */
  readEarly(request: PlatformRequest): Promise<unknown> | undefined;
  /** Answers a request that no route took, or gives nothing to leave it to Nest. */
  fallBack(request: PlatformRequest, response: object): Promise<void> | undefined;
}

type Next = (error?: unknown) => void;
type Middleware = (
  request: PlatformRequest & { readonly is404?: boolean },
  response: object,
  next: Next,
) => void;

interface Fastify {
  addHook(name: 'onRequest' | 'preHandler', hook: Middleware): void;
  addContentTypeParser(
    type: string,
    parser: (request: PlatformRequest, payload: unknown, done: (error: null, body: unknown) => void) => void,
  ): void;
}

/**
 * A media type that only our parser knows. A request has it for a moment, to keep the platform's parsers off its
 * body.
 */
const DISGUISE = 'application/x-nest-serializers';
const disguised = new WeakMap<object, { readonly type: string | undefined; readonly body: unknown }>();

function disguise(request: PlatformRequest): void {
  const { headers } = rawRequest(request);
  disguised.set(request, { type: headers['content-type'], body: request.body });
  headers['content-type'] = DISGUISE;
}

function reveal(request: PlatformRequest): unknown {
  const before = disguised.get(request);
  if (before) rawRequest(request).headers['content-type'] = before.type;
  return before?.body;
}

const fallbackHook =
  (hooks: PlatformHooks): Middleware =>
  (request, response, next) => {
    const answer = request.is404 === false ? undefined : hooks.fallBack(request, response);
    if (answer) answer.catch(next);
    else next();
  };

/**
 * Installs the hook that reads bodies, and on Fastify the fallback too. Call it before Nest adds its body parsers.
 */
export function installEarly(adapter: AbstractHttpAdapter, hooks: PlatformHooks): void {
  const isFastify = adapter.getType() === 'fastify';
  const early: Middleware = (request, _, next) => {
    const raw = rawRequest(request);
    const mayHaveBody =
      hasBody(raw) || (isFastify && raw.headers['content-type'] !== undefined && raw.method !== 'GET');
    if (!mayHaveBody || !hooks.ownsBody(request)) {
      next();
      return;
    }
    const proceed = (): void => {
      // Express's parsers skip a body that was read to its end, so there only one that we stopped reading is disguised.
      if (isFastify || (reading && !raw.readableEnded)) disguise(request);
      next();
    };
    const reading = hooks.readEarly(request);
    if (reading) reading.then(proceed, proceed);
    else proceed();
  };
  if (!isFastify) {
    adapter.use(early);
    return;
  }
  const fastify = adapter.getInstance<Fastify>();
  fastify.addHook('onRequest', early);
  fastify.addContentTypeParser(DISGUISE, (request, _, done) => {
    done(null, reveal(request));
  });
  fastify.addHook('preHandler', fallbackHook(hooks));
}

/** Installs the fallback on Express. Call it after Nest has added the routes, and before it adds its 404. */
export function installLate(adapter: AbstractHttpAdapter, hooks: PlatformHooks): void {
  if (adapter.getType() !== 'fastify') adapter.use(fallbackHook(hooks));
}
