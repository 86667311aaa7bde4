import {
  applyDecorators,
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
  StreamableFile,
  UseFilters,
  UseInterceptors,
} from '@nestjs/common';
import { catchError, mergeMap, type Observable } from 'rxjs';
import type { Class } from '../common/types.js';
import { shapeFromQuery } from '../read/shape.js';
import { toOutput } from '../serializer/output.js';
import { RouteErrorFilter } from './error.filter.js';
import { MOUNTED, SERIALIZE, type SerializeOptions } from './metadata-keys.js';
import { Responder } from './responder.js';
import { NestRuntime } from './runtime.js';
import { FromModule, required } from './without-module.js';

/**
 * Serializes what a handler returns with the DTO of its `@Serialize`, and puts it in the module's envelope.
 * `@Serialize` and `@ValidBody` bring it along. Name it yourself to give the envelope to a route that has neither.
 *
 * @example
 * @Get('health')
 * @UseInterceptors(SerializerInterceptor)
 * health() {
 *   return { ok: true };
 * }
 */
@Injectable()
export class SerializerInterceptor implements NestInterceptor {
  private static readonly handled = new WeakSet<object>();

  /** @internal */
  constructor(
    @FromModule(NestRuntime) private readonly runtime: NestRuntime,
    @FromModule(Responder) private readonly responder: Responder,
  ) {}

  /** @internal */
  onModuleInit(): void {
    required(this.runtime);
  }

  /** Nest calls this for each request. */
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const { runtime, responder } = this;
    const { handled } = SerializerInterceptor;
    // Several decorators bring this interceptor, and a viewset's own routes do its work themselves.
    if (handled.has(context) || MOUNTED.get(context.getHandler())) return next.handle();
    handled.add(context);
    const session = runtime.sessionOf(context);
    const dto = SERIALIZE.get(context.getHandler(), context.getClass())?.dto;
    // Before the handler, so that a bad ?fields= is refused before anything is written.
    const projection =
      dto && runtime.projections.get(runtime.planner.plan(dto), session, shapeFromQuery(session));
    return next.handle().pipe(
      mergeMap(async (value: unknown) => {
        const output =
          projection && value !== undefined && !(value instanceof StreamableFile)
            ? await toOutput(session, projection, value)
            : value;
        return context.getType() === 'http'
          ? responder.result(session, context.switchToHttp().getResponse(), output)
          : output;
      }),
      catchError((error: unknown) => responder.rethrow(session, error)),
    );
  }
}

/** Has the `Responder` answer for a route, so that its errors get our format and its result the envelope. */
export const UseResponder = (): ClassDecorator & MethodDecorator =>
  applyDecorators(UseInterceptors(SerializerInterceptor), UseFilters(RouteErrorFilter));

/**
 * Serializes the row, list or page that a handler returns. Whatever the rows lack is loaded first, with one query for
 * each relation. On a controller it applies to every handler.
 *
 * @example
 * @Get()
 * @Serialize(PostDto, { many: true })
 * list() {
 *   return this.prisma.post.findMany();
 * }
 */
export function Serialize(dto: Class, options: SerializeOptions = {}): ClassDecorator & MethodDecorator {
  return applyDecorators(SERIALIZE.decorator({ ...options, dto }), UseResponder());
}
