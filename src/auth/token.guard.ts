import { createHash } from 'node:crypto';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { HttpRequest } from 'nest-serializers';
import { PrismaService } from '../database/prisma.service.js';

declare module 'nest-serializers' {
  interface AuthUser {
    readonly id: number;
    readonly username: string;
  }
}

export const digestOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** Says who the caller is, from a bearer token or the browser's cookie. Permissions decide what they may do. */
@Injectable()
export class TokenGuard implements CanActivate {
  constructor(private readonly prisma: PrismaService) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<HttpRequest>();
    const { authorization, cookie } = request.headers;
    const token =
      /^(?:Bearer|Token) (\S+)/i.exec(String(authorization))?.[1] ??
      /(?:^|; )token=([\w-]+)/.exec(String(cookie))?.[1];
    if (!token) return true;
    const where = { logins: { some: { digest: digestOf(token) } } };
    Object.assign(request, {
      user: await this.prisma.user.findFirst({ where, select: { id: true, username: true } }),
    });
    return true;
  }
}
