import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { catchError, type Observable } from 'rxjs';
import { ApiError } from '../common/errors.js';
import type { Responder } from './responder.js';
import type { NestRuntime } from './runtime.js';

/** Readies our errors for the app's filters on routes that have none of our decorators, as where a service validates. */
export class ErrorInterceptor implements NestInterceptor {
  constructor(
    private readonly runtime: NestRuntime,
    private readonly responder: Responder,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const passOn = (error: unknown): never => {
      if (error instanceof ApiError) this.responder.rethrow(this.runtime.sessionOf(context), error);
      throw error;
    };
    return next.handle().pipe(catchError(passOn));
  }
}
