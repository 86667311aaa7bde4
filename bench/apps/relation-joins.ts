// The hand-written controller, on a client that was generated with Prisma's preview feature `relationJoins`.
import type { Type } from '@nestjs/common';
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from '../generated/joins/prisma/client.js';
import type { PrismaClient as PlainClient } from '../generated/prisma/client.js';
import { appModule } from './hand-written.js';

export const start = (url: string): Type =>
  appModule(new PrismaClient({ adapter: new PrismaPg(url) }) as unknown as PlainClient);
