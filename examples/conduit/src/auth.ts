import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import type { CanActivate, ExecutionContext } from '@nestjs/common';
import { jwtVerify, SignJWT } from 'jose';

declare module 'nest-serializers' {
  interface AuthUser {
    readonly id: number;
  }
}

const secret = process.env.JWT_SECRET ? Buffer.from(process.env.JWT_SECRET) : randomBytes(32);
const derive = promisify<string, string, number, Buffer>(scrypt);

export async function hash(password: string, salt = randomBytes(16).toString('hex')): Promise<string> {
  return `${salt}:${(await derive(password, salt, 32)).toString('hex')}`;
}

/** It takes as long for a user who does not exist. */
export async function isPassword(password: string, stored = ''): Promise<boolean> {
  const hashed = await hash(password, stored.split(':')[0]);
  return hashed.length === stored.length && timingSafeEqual(Buffer.from(hashed), Buffer.from(stored));
}

export const tokenFor = (id: number): Promise<string> =>
  new SignJWT({ id }).setProtectedHeader({ alg: 'HS256' }).setExpirationTime('30d').sign(secret);

/** It only says who the caller is. Permissions decide what they may do. */
export class TokenGuard implements CanActivate {
  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context
      .switchToHttp()
      .getRequest<{ headers: { authorization?: string }; user?: object }>();
    const token = /^Token (\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (token) request.user = (await jwtVerify(token, secret).catch(() => undefined))?.payload;
    return true;
  }
}
