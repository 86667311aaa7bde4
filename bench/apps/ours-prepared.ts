// Our app, on an adapter that names its statements, so that PostgreSQL keeps them.
import { createHash } from 'node:crypto';
import type { Type } from '@nestjs/common';
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from '../generated/prisma/client.js';
import { appModule } from './ours.js';

export function start(url: string): Type {
  const adapter = new PrismaPg(url, {
    statementNameGenerator: ({ sql }) => createHash('sha1').update(sql).digest('hex'),
  });
  return appModule(new PrismaClient({ adapter }));
}
