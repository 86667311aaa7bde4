import {
  createParamDecorator,
  type ExecutionContext,
  Injectable,
  type PipeTransform,
  type Type,
} from '@nestjs/common';
import type { SerializerContext } from '../common/context.js';
import { checkNames } from '../common/declaration-error.js';
import type { Class } from '../common/types.js';
import type { Plan } from '../plan/plan.js';
import { Session } from '../session/session.js';
import { validData } from '../validation/validate.js';
import type { BodyRules } from './body/bodies.js';
import { nestPairs } from './body/form.js';
import { ACCEPTS, MetadataKey, RAW_UPLOAD } from './metadata-keys.js';
import { NestRuntime } from './runtime.js';
import { FromModule, required } from './without-module.js';
import { UseResponder } from './serializer.interceptor.js';

/** The options of `@ValidBody` and `SerializerPipe`. */
export interface PipeOptions {
  /** Lets any field be left out, and applies no defaults, as for a PATCH. */
  readonly partial?: boolean;
  /** Takes a list of objects. */
  readonly many?: boolean;
}

/** What `SerializerPipe` was given, on the class that it made. */
export const PIPE = new MetadataKey<PipeOptions & { readonly dto: Class }>('pipe');

/** The part of a request that a parameter is validated from. */
export type InputSource = 'body' | 'query';

/**
 * Carries the request to our pipe, in place of the parameter's value. Its members are private, so that a global pipe
 * which runs first finds nothing to strip or convert.
 */
class PendingInput {
  readonly #context: ExecutionContext;
  readonly #source: InputSource;

  constructor(context: ExecutionContext, source: InputSource) {
    this.#context = context;
    this.#source = source;
  }

  open(): { context: ExecutionContext; source: InputSource } {
    return { context: this.#context, source: this.#source };
  }
}

/** The factory of our parameter decorators. `wireInputs` knows them by it. */
export const pendingInput = (source: InputSource, context: ExecutionContext): unknown =>
  new PendingInput(context, source);

/** What `@Accepts` and `@RawUpload` say of a route. */
export function bodyRules(handler: object, controller: object): BodyRules {
  return { accepts: ACCEPTS.get(handler, controller), rawField: RAW_UPLOAD.get(handler) };
}

/** Checks at start-up that `@RawUpload` names a field of the route's DTO. */
export function checkRawUpload(handler: object, { fields }: Plan, place: string): void {
  const name = RAW_UPLOAD.get(handler);
  if (name === undefined) return;
  const known = fields.map(({ wire }) => wire);
  checkNames(place, 'field in @RawUpload:', [name], known);
}

/**
 * Makes a pipe that validates with a DTO. `@ValidBody` and `@ValidQuery` are short for its usual uses.
 *
 * @example
 * @Post()
 * create(@Body(SerializerPipe(PostDto)) data: Input<typeof PostDto>) {}
 */
export function SerializerPipe(dto: Class, options: PipeOptions = {}): Type<PipeTransform> {
  @Injectable()
  class DtoPipe implements PipeTransform {
    constructor(@FromModule(NestRuntime) private readonly runtime: NestRuntime | undefined) {
      runtime?.report.attempt(() => {
        checkNames(DtoPipe.name, 'option', Object.keys(options), ['partial', 'many']);
      });
    }

    onModuleInit(): void {
      required(this.runtime);
    }

    async transform(value: unknown): Promise<unknown> {
      const runtime = required(this.runtime);
      const plan = runtime.planner.plan(dto);
      const { context, source } = value instanceof PendingInput ? value.open() : {};
      const session = context ? runtime.sessionOf(context) : Session.open(runtime);
      const { request, query } = session.ctx;
      let input: unknown = value === undefined ? {} : value;
      if (source === 'query') input = nestPairs(query, runtime.limits.nesting);
      else if (context && request)
        input = await runtime.bodies.read(request, plan, bodyRules(context.getHandler(), context.getClass()));
      return validData(session, plan, input, options);
    }
  }

  Object.defineProperty(DtoPipe, 'name', {
    value: `SerializerPipe(${(dto as Class | undefined)?.name ?? ''})`,
  });
  PIPE.set(DtoPipe, { ...options, dto });
  return DtoPipe;
}

const useResponderOnHandler: ParameterDecorator = (target, key = '') => {
  UseResponder()(target, key, Object.getOwnPropertyDescriptor(target, key) ?? {});
};

const validated = createParamDecorator(pendingInput, [useResponderOnHandler]);

/**
 * Gives a handler the request's body, validated by a DTO. It may be JSON, a form or multipart. Bad input is a 400
 * with the messages of each field.
 *
 * @example
 * @Post()
 * create(@ValidBody(PostDto) data: Input<typeof PostDto>) {
 *   return this.serializers.of(PostDto).save(data);
 * }
 */
export function ValidBody(dto: Class, options?: PipeOptions): ParameterDecorator {
  return validated('body', SerializerPipe(dto, options));
}

/**
 * Gives a handler the request's query string, validated by a DTO. Bad input is a 400.
 *
 * @example
 * @Get('report')
 * report(@ValidQuery(PostDto) query: Input<typeof PostDto>) {}
 */
export function ValidQuery(dto: Class, options?: Pick<PipeOptions, 'partial'>): ParameterDecorator {
  return validated('query', SerializerPipe(dto, options));
}

@Injectable()
class ContextPipe implements PipeTransform {
  constructor(@FromModule(NestRuntime) private readonly runtime: NestRuntime) {}

  onModuleInit(): void {
    required(this.runtime);
  }

  transform(pending: PendingInput): SerializerContext {
    return this.runtime.sessionOf(pending.open().context).ctx;
  }
}

/**
 * Gives a hand-written handler the request's `ctx`, to pass on so that scopes and hooks know the caller.
 *
 * @example
 * @Get()
 * @Serialize(PostDto)
 * list(@Ctx() ctx: SerializerContext) {
 *   return this.serializers.of(PostDto).findMany({}, { context: ctx });
 * }
 */
export function Ctx(): ParameterDecorator {
  return createParamDecorator(pendingInput)('query', ContextPipe);
}
