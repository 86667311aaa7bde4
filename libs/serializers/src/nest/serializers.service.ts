import { Inject, Injectable } from '@nestjs/common';
import type { ContextOption, Db } from '../common/context.js';
import type { Class } from '../common/types.js';
import type { Serializer } from '../serializer/serializer.js';
import { Session } from '../session/session.js';
import { NestRuntime } from './runtime.js';

/** The token of the function that writes the audit. That needs the viewsets, which this layer does not know. */
export const AUDIT = Symbol('audit');

/** The options of `Serializers.transaction`. */
interface TransactionOptions {
  /** Whose transaction it is: the `ctx` of a request, or what the module's `prismaFor` and `onBegin` need of one. */
  readonly context?: ContextOption | undefined;
}

/**
 * Inject this to use a DTO anywhere: in a service, a worker or a script.
 *
 * @example
 * async function importPost(serializers: Serializers, input: unknown, user: AuthUser) {
 *   const posts = serializers.of(PostDto);
 *   const result = await posts.validate(input, { context: { user } });
 *   return result.valid ? posts.save(result.data, { context: { user } }) : result.errors;
 * }
 */
@Injectable()
export class Serializers {
  /** @internal */
  constructor(
    @Inject(NestRuntime) private readonly runtime: NestRuntime,
    @Inject(AUDIT) private readonly writeAudit: () => string,
  ) {}

  /** The `Serializer` of a DTO class, which validates, saves, finds and renders by its fields. */
  of<Dto extends Class>(dto: Dto): Serializer<Dto> {
    return this.runtime.serializer(dto);
  }

  /**
   * Runs `work` in a transaction, which every serializer call inside joins by itself. On SQLite it waits its turn
   * among our writes.
   *
   * @example
   * function replacePost(serializers: Serializers, id: number, data: Input<typeof PostDto>) {
   *   return serializers.transaction(async (db) => {
   *     await db.post.delete({ where: { id } });
   *     return serializers.of(PostDto).save(data);
   *   });
   * }
   */
  async transaction<T>(work: (db: Db) => Promise<T>, { context }: TransactionOptions = {}): Promise<T> {
    return Session.open(this.runtime, context).database.transaction(work);
  }

  /**
   * Says of each route who may call it, what bounds its rows, which models it can reach and whether each is scoped, and
   * which columns it shows and writes. Keep the text as a snapshot, so that a change of access shows up in review.
   *
   * @example
   * function printAudit(app: INestApplication) {
   *   console.log(app.get(Serializers).audit());
   * }
   */
  audit(): string {
    return this.writeAudit();
  }
}
