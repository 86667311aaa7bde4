import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { map, type Observable } from 'rxjs';
import { SERIALIZE } from '../nest/metadata-keys.js';
import type { Resource } from './resource.js';
import { withoutSecrets } from './secrets.js';

/** Takes write-only columns out of what a viewset's handler returns, where it has a route decorator of Nest's and no DTO. */
export class SecretInterceptor implements NestInterceptor {
  constructor(private readonly resource: Resource) {}

  /** Nest calls this for each request. */
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const { resource } = this;
    if (SERIALIZE.get(context.getHandler(), context.getClass())) return next.handle();
    const { ctx } = resource.runtime.sessionOf(context);
    return next.handle().pipe(map((result) => withoutSecrets(result, resource, ctx, undefined)));
  }
}
