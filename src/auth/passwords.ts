import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

const derive = promisify<string, string, number, Buffer>(scrypt);

export async function hashPassword(
  password: string,
  salt = randomBytes(16).toString('hex'),
): Promise<string> {
  return `scrypt$${salt}$${(await derive(password, salt, 32)).toString('hex')}`;
}

/** Takes as long for a user who does not exist. */
export async function checkPassword(password: string, stored = ''): Promise<boolean> {
  const hash = await hashPassword(password, stored.split('$')[1]);
  return hash.length === stored.length && timingSafeEqual(Buffer.from(hash), Buffer.from(stored));
}
