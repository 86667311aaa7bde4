import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import {
  and,
  type AuthUser,
  type HttpRequest,
  IsAuthenticated,
  not,
  or,
  type Permission,
  type PermissionOption,
  type SerializerContext,
} from 'nest-serializers';

declare module 'nest-serializers' {
  interface AuthUser {
    readonly name: string;
  }
}

/** The caller is whoever the `X-User` header names. */
@Injectable()
export class HeaderGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const request = context.switchToHttp().getRequest<HttpRequest>();
    const name = request.headers['x-user'];
    const user: AuthUser | undefined = typeof name === 'string' ? { name } : undefined;
    Object.assign(request, { user });
    return true;
  }
}

const named = (name: string): Permission => ({ hasPermission: async (ctx) => ctx.user?.name === name });

@Injectable()
export class IsSelf implements Permission<{ name: string }> {
  readonly message = 'Only the author may do that.';
  readonly code = 'not_self';

  hasObjectPermission(ctx: SerializerContext, author: { name: string }): boolean {
    return author.name === ctx.user?.name;
  }
}

export const SelfOrAdmin: PermissionOption = or(named('admin'), IsSelf);
export const Welcome: PermissionOption = and(IsAuthenticated, not(named('banned')));
