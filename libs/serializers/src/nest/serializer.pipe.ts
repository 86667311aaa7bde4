import {
  createParamDecorator,
  type ExecutionContext,
  Inject,
  Injectable,
  type PipeTransform,
  type Type,
} from '@nestjs/common';
import type { SerializerContext } from '../common/context.js';
import { checkNames } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import type { Class } from '../common/types.js';
import type { Plan } from '../plan/plan.js';
import { Session } from '../session/session.js';
import { validData } from '../write/validate.js';
import type { BodyRules } from './body/bodies.js';
import { nestPairs } from './body/form.js';
import { ACCEPTS, Mark, RAW_UPLOAD } from './marks.js';
import { NestRuntime } from './runtime.js';
import { ours } from './serializer.interceptor.js';

export interface PipeOptions {
  readonly partial?: boolean;
  readonly many?: boolean;
}

export const PIPE = new Mark<PipeOptions & { readonly dto: Class }>('pipe');

export type InputSource = 'body' | 'query';

/** Stands in for the value on its way to our pipe. It shows nothing that a global pipe could strip or convert. */
class Pending {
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

export const pendingInput = (source: InputSource, context: ExecutionContext): unknown =>
  new Pending(context, source);

export function bodyRules(handler: object, controller: object): BodyRules {
  return { accepts: ACCEPTS.get(handler, controller), rawField: RAW_UPLOAD.get(handler) };
}

export function checkRawUpload(handler: object, { fields }: Plan, place: string): void {
  checkNames(
    place,
    'field in @RawUpload:',
    toList(RAW_UPLOAD.get(handler)),
    fields.map(({ wire }) => wire),
  );
}

/** A pipe that validates with a DTO: `@Body(SerializerPipe(Dto))`. */
export function SerializerPipe(dto: Class, options: PipeOptions = {}): Type<PipeTransform> {
  checkNames('SerializerPipe', 'option', Object.keys(options), ['partial', 'many']);

  @Injectable()
  class DtoPipe implements PipeTransform {
    constructor(@Inject(NestRuntime) private readonly runtime: NestRuntime) {}

    async transform(value: unknown): Promise<unknown> {
      const { runtime } = this;
      const plan = runtime.planner.plan(dto);
      const { context, source } = value instanceof Pending ? value.open() : {};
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

const asOurs: ParameterDecorator = (target, key = '') => {
  ours()(target, key, Object.getOwnPropertyDescriptor(target, key) ?? {});
};

const validated = createParamDecorator(pendingInput, [asOurs]);

/** The request's body, validated: JSON, a form or multipart. */
export function ValidBody(dto: Class, options?: PipeOptions): ParameterDecorator {
  return validated('body', SerializerPipe(dto, options));
}

/** The request's query string, validated. */
export function ValidQuery(dto: Class, options?: Pick<PipeOptions, 'partial'>): ParameterDecorator {
  return validated('query', SerializerPipe(dto, options));
}

@Injectable()
class ContextPipe implements PipeTransform {
  constructor(@Inject(NestRuntime) private readonly runtime: NestRuntime) {}

  transform(pending: Pending): SerializerContext {
    return this.runtime.sessionOf(pending.open().context).ctx;
  }
}

/** The request's `ctx`, in a hand-written handler. */
export function Ctx(): ParameterDecorator {
  return createParamDecorator(pendingInput)('query', ContextPipe);
}
