import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { PrismaPg } from '@prisma/adapter-pg';
import { createApp } from './app.js';
import { PrismaClient } from './generated/client/client.js';

const { DATABASE_URL: url = 'file:conduit.sqlite', PORT = 3000, HOST = '127.0.0.1' } = process.env;
const Server = url.startsWith('postgres') ? PrismaPg : PrismaMariaDb;
const adapter = url.startsWith('file:') ? new PrismaLibSql({ url, timeout: 10_000 }) : new Server(url);

const app = await createApp(new PrismaClient({ adapter }));
await app.listen(PORT, HOST);
console.log(`Conduit is at ${await app.getUrl()}/api`);
