import { Inject, Injectable } from '@nestjs/common';
import type { ContextOption, Db } from '../common/context.js';
import type { Class } from '../common/types.js';
import type { Serializer } from '../serializer/serializer.js';
import { Session } from '../session/session.js';
import { NestRuntime } from './runtime.js';

/**
 * Inject this to use a DTO anywhere: in a service, a worker or a script.
 *
 * @example
 * const books = this.serializers.of(BookDto);
 * const result = await books.validate(input, { context: { user } });
 * if (result.valid) await books.save(result.data, { context: { user } });
 */
@Injectable()
export class Serializers {
  /** @internal */
  constructor(@Inject(NestRuntime) private readonly runtime: NestRuntime) {}

  /** The `Serializer` of a DTO class, which validates, saves, finds and renders by its fields. */
  of<Dto extends Class>(dto: Dto): Serializer<Dto> {
    return this.runtime.serializer(dto);
  }

  /**
   * Runs `work` in a transaction, which every serializer call inside joins by itself. On SQLite it waits its turn
   * among our writes. `context` is what the module's `prismaFor` and `onBegin` get as their `ctx`.
   *
   * @example
   * await this.serializers.transaction(async (db) => {
   *   const book = await this.serializers.of(BookDto).save(data);
   *   await db.event.create({ data: { bookId: book.id } });
   * });
   */
  async transaction<T>(
    work: (db: Db) => Promise<T>,
    { context }: { readonly context?: ContextOption | undefined } = {},
  ): Promise<T> {
    const { database } = Session.open(this.runtime, context);
    return database.write(() => {
      database.transactions.markAppCode();
      return work(database.db);
    });
  }
}
