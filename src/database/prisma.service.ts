import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { CONFIG, type Config } from '../config.js';
import { PrismaClient } from '../generated/prisma/client.js';
import { adapterFor, providerOf } from './adapter.js';
import { migrate } from './migrate.js';
import { seed } from './seed.js';

@Injectable()
export class PrismaService extends PrismaClient implements OnModuleInit, OnApplicationShutdown {
  constructor(@Inject(CONFIG) private readonly config: Config) {
    super({ adapter: adapterFor(config.databaseUrl) });
  }

  onModuleInit(): Promise<void> {
    return migrate(this, providerOf(this.config.databaseUrl), async (db) => {
      if (this.config.seed) await seed(db);
    });
  }

  onApplicationShutdown(): Promise<void> {
    return this.$disconnect();
  }
}
