// One contender's app, in a process of its own so that none slows another. It tells its parent where it listens,
// and answers any message with its peak memory.
import { Logger, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { connect } from './database.js';
import type { PrismaClient } from './generated/prisma/client.js';

Logger.overrideLogger(['error']);
const [name = '', url = ''] = process.argv.slice(2);
/** An app takes the usual client, or else connects in a way of its own. */
type App = { appModule(prisma: PrismaClient): Type } | { start(url: string): Type };

const contender = (await import(`./apps/${name}.js`)) as App;
const app = await NestFactory.create(
  'start' in contender ? contender.start(url) : contender.appModule(connect(url)),
);
await app.listen(0, '127.0.0.1');
process.on('message', () => process.send?.(process.resourceUsage().maxRSS * 1024));
process.on('disconnect', () => process.exit());
process.send?.(await app.getUrl());
