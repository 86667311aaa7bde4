import type { AbstractHttpAdapter } from '@nestjs/core';
import { hasBody } from './body/bytes.js';
import { type PlatformRequest, rawRequest } from './http.js';

/** The two places where we step into a request outside any route. */
export interface Interposer {
  /** Whether the route that this request is for reads its body through us. */
  ownsBody(request: PlatformRequest): boolean;
  /** Gives nothing for a body that is left for the route to read. */
  readEarly(request: PlatformRequest): Promise<unknown> | undefined;
  /** Answers a request that no route took, or gives nothing to leave it to Nest. */
  fallBack(request: PlatformRequest, response: object): Promise<void> | undefined;
}

type Next = (error?: unknown) => void;
type Hook = (request: PlatformRequest & { readonly is404?: boolean }, response: object, next: Next) => void;

interface Fastify {
  addHook(name: 'onRequest' | 'preHandler', hook: Hook): void;
  addContentTypeParser(
    type: string,
    parser: (request: PlatformRequest, payload: unknown, done: (error: null, body: unknown) => void) => void,
  ): void;
}

/** A type that only our parser knows, which keeps the platform's own parsers and their limits off a body. */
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
  (interposer: Interposer): Hook =>
  (request, response, next) => {
    const answer = request.is404 === false ? undefined : interposer.fallBack(request, response);
    if (answer) answer.catch(next);
    else next();
  };

/** Runs before Nest adds its body parsers. */
export function installEarly(adapter: AbstractHttpAdapter, interposer: Interposer): void {
  const isFastify = adapter.getType() === 'fastify';
  const early: Hook = (request, _, next) => {
    const raw = rawRequest(request);
    const mayHaveBody =
      hasBody(raw) || (isFastify && raw.headers['content-type'] !== undefined && raw.method !== 'GET');
    if (!mayHaveBody || !interposer.ownsBody(request)) {
      next();
      return;
    }
    const proceed = (): void => {
      // Express's parsers pass over a body that has been read, which leaves one that was refused unread.
      if (isFastify || (reading && !raw.readableEnded)) disguise(request);
      next();
    };
    const reading = interposer.readEarly(request);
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
  fastify.addHook('preHandler', fallbackHook(interposer));
}

/** Runs after Nest has added the routes, and before its 404. */
export function installLate(adapter: AbstractHttpAdapter, interposer: Interposer): void {
  if (adapter.getType() !== 'fastify') adapter.use(fallbackHook(interposer));
}
