import {
  CUSTOM_ROUTE_ARGS_METADATA,
  EXCEPTION_FILTERS_METADATA,
  INTERCEPTORS_METADATA,
  ROUTE_ARGS_METADATA,
} from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import type { Class } from '../common/types.js';
import { isDeclared } from '../declare/registry.js';
import { RouteErrorFilter } from './error.filter.js';
import { metadataList } from './metadata-keys.js';
import type { Responder } from './responder.js';
import type { Route } from './routing/route-table.js';
import type { NestRuntime } from './runtime.js';
import { SerializerInterceptor } from './serializer.interceptor.js';
import { type InputSource, pendingInput, PIPE, type PipeOptions } from './serializer.pipe.js';
import { bindSchema, standardSchema } from './standard-schema.js';

/** An entry of Nest's metadata for a handler's parameters. Its key is `<kind>:<index>`. */
interface RouteArgument {
  readonly index: number;
  readonly data?: unknown;
  readonly pipes?: readonly object[];
  readonly factory?: unknown;
  readonly schema?: object;
}

/** The decorated parameters of a handler, as Nest records them. */
export type RouteArguments = Readonly<Record<string, RouteArgument>>;

/** A parameter that one of our DTOs validates. */
export interface RouteInput extends PipeOptions {
  readonly dto: Class;
  /** Where the value comes from. It is absent where the parameter is only a part of the body or the query string. */
  readonly source: InputSource | undefined;
  /** Whether Nest's own pipe does the validating, so that the body and the errors stay Nest's. */
  readonly standard: boolean;
}

/** Nest's metadata for the parameters of a handler. */
export const argumentsOf = (controller: Class, key: string): RouteArguments =>
  (Reflect.getMetadata(ROUTE_ARGS_METADATA, controller, key) as RouteArguments | undefined) ?? {};

const SOURCES: Readonly<Partial<Record<string, InputSource>>> = {
  [RouteParamtypes.BODY]: 'body',
  [RouteParamtypes.QUERY]: 'query',
};

/** Adds an enhancer to a handler, in place of the instance that an earlier app in this process added. */
function addEnhancer(key: string, handler: object, enhancer: object): void {
  const present = metadataList(key, handler) as readonly object[];
  if (present.includes(enhancer.constructor)) return;
  Reflect.defineMetadata(
    key,
    [enhancer, ...present.filter((other) => other.constructor !== enhancer.constructor)],
    handler,
  );
}

/**
 * Gives a route our interceptor and error filter, as `@ValidBody` does. A bare `SerializerPipe` cannot bring them.
 */
export function addEnhancers({ handler }: Route, runtime: NestRuntime, responder: Responder): void {
  addEnhancer(INTERCEPTORS_METADATA, handler, new SerializerInterceptor(runtime, responder));
  addEnhancer(EXCEPTION_FILTERS_METADATA, handler, new RouteErrorFilter(responder));
}

/**
 * Finds the DTOs among a route's parameters. A pipe is not shown the request,
 * so `@Body(SerializerPipe(Dto))` is rewritten into what `@ValidBody(Dto)` declares.
 */
export function wireInputs({ controller, key, mounted }: Route, runtime: NestRuntime): RouteInput[] {
  if (mounted && !mounted.hasArguments) return [];
  const given = argumentsOf(controller, key);
  if (!Object.values(given).some(({ pipes, schema }) => schema ?? pipes?.length)) return [];
  const inputs: RouteInput[] = [];
  const entries = Object.entries(given).map(([id, argument]): [string, RouteArgument] => {
    const { index, data, factory, pipes = [] } = argument;
    const whole = data === undefined ? SOURCES[id.split(':')[0] ?? ''] : undefined;
    const schema = isDeclared(argument.schema) ? standardSchema(argument.schema) : argument.schema;
    const standardDto = schema && bindSchema(schema, (dto) => runtime.serializer(dto));
    if (standardDto) {
      inputs.push({ dto: standardDto, source: whole, standard: true });
      return [id, { ...argument, schema }];
    }
    const piped = PIPE.get(...pipes);
    const isFirst = !!pipes[0] && !!PIPE.get(pipes[0]);
    const source = factory === pendingInput ? (data as InputSource) : isFirst ? whole : undefined;
    if (piped) inputs.push({ ...piped, source, standard: false });
    if (!piped || !source || factory) return [id, argument];
    return [
      `serializers${CUSTOM_ROUTE_ARGS_METADATA}:${index}`,
      { ...argument, factory: pendingInput, data: source },
    ];
  });
  if (inputs.length)
    Reflect.defineMetadata(ROUTE_ARGS_METADATA, Object.fromEntries(entries), controller, key);
  return inputs;
}
