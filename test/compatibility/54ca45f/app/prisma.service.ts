import { Injectable } from '@nestjs/common';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from './generated/prisma/client.js';

function adapterFor(url: string) {
  if (url.startsWith('file:')) return new PrismaLibSql({ url, intMode: 'bigint' });
  return url.startsWith('postgres') ? new PrismaPg({ connectionString: url }) : new PrismaMariaDb(url);
}

@Injectable()
export class PrismaService extends PrismaClient {
  constructor() {
    super({ adapter: adapterFor(process.env.DATABASE_URL ?? '') });
  }
}
