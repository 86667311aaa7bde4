import { Injectable, type OnModuleInit } from '@nestjs/common';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaClient } from './generated/prisma/client.js';

@Injectable()
export class PrismaService extends PrismaClient implements OnModuleInit {
  constructor() {
    super({ adapter: new PrismaLibSql({ url: process.env.DATABASE_URL ?? 'file:shop.sqlite' }) });
  }

  async onModuleInit() {
    await this
      .$executeRaw`CREATE TABLE Author (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE)`;
    await this.$executeRaw`CREATE TABLE Book (
      id INTEGER PRIMARY KEY AUTOINCREMENT,
      title TEXT NOT NULL,
      price DECIMAL NOT NULL,
      stock INTEGER NOT NULL DEFAULT 0,
      authorId INTEGER NOT NULL REFERENCES Author (id)
    )`;
  }
}
