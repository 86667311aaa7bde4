import { Inject, Injectable } from '@nestjs/common';
import type { Db } from '../common/context.js';
import type { Class } from '../common/types.js';
import type { Serializer } from '../serializer/serializer.js';
import { NestRuntime } from './runtime.js';

/** Inject this to use a DTO anywhere: in a service, a worker or a script. */
@Injectable()
export class Serializers {
  /** @internal */
  constructor(@Inject(NestRuntime) private readonly runtime: NestRuntime) {}

  of<Dto extends Class>(dto: Dto): Serializer<Dto> {
    return this.runtime.serializer(dto);
  }

  /** A transaction that every serializer call inside joins by itself. On SQLite it waits its turn among our writes. */
  transaction<T>(work: (db: Db) => Promise<T>): Promise<T> {
    const { database } = this.runtime;
    return database.write(() => {
      database.transactions.markAppCode();
      return work(database.transactions.client as unknown as Db);
    });
  }
}
