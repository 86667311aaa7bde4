import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { Logger, StreamableFile } from '@nestjs/common';
import { DeclarationError } from '../common/declaration-error.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { rawResponse } from '../nest/http.js';
import type { Position, RowSource } from '../query/row-source.js';
import { type Budget, TooManyObjects } from '../read/budget.js';
import { render } from '../read/rendering.js';
import type { ActionCall } from './action-call.js';
import { csvWriter } from './csv.js';
import type { ExportFormat } from './definition.js';

/** The rows that are read at a time. Their keys fit into one SQLite statement, so each relation takes one query. */
const CHUNK_SIZE = 500;

export const EXPORT_TYPES: Readonly<Record<ExportFormat, string>> = {
  csv: 'text/csv',
  ndjson: 'application/x-ndjson',
};

const ndjson = (outputs: readonly Row[]): string =>
  outputs.map((output) => `${JSON.stringify(output)}\n`).join('');

/** Streams the whole list. Each chunk starts from the last one's position, so none costs more than the first. */
export async function exportList(
  call: ActionCall,
  source: RowSource,
  format: ExportFormat,
  budget: Budget,
): Promise<StreamableFile> {
  const projection = call.projection();
  const write = format === 'csv' ? csvWriter(projection) : ndjson;
  let after: Position | undefined;
  let isDone = false;
  let take = CHUNK_SIZE;
  /** The next rows and their output. A chunk shrinks until it is within the limit, or is a single row. */
  const read = async (): Promise<{ rows: Row[]; outputs: Row[] }> => {
    budget.restart(take > 1 || budget.isStrict);
    try {
      const rows = await source.fetch({ after, take });
      return { rows, outputs: (await render(call.session, projection, rows, true, budget)) as Row[] };
    } catch (error) {
      if (!(error instanceof TooManyObjects) || take === 1) throw error;
      take = Math.ceil(take / 4);
      return read();
    }
  };
  const nextChunk = async (): Promise<string> => {
    const { rows, outputs } = await read();
    isDone = rows.length < take;
    // A few large rows must not leave all the rest to be read in small chunks.
    if (budget.isMostlyUnused) take = Math.min(CHUNK_SIZE, take * 2);
    if (!isDone) {
      const before = after;
      after = source.positionOf(must(rows.at(-1)));
      if (isDeepStrictEqual(after, before)) {
        const cause = 'Its columns hold values that Prisma cannot read exactly, such as microseconds.';
        throw new DeclarationError(
          call.resource.controller.name,
          `an export by '${source.ordering}' cannot move on. ${cause}`,
        );
      }
    }
    return write(outputs);
  };
  // Before the headers go out, so that an early failure still gets its status.
  const first = await nextChunk();
  async function* chunks(): AsyncGenerator<string> {
    yield first;
    while (!isDone && call.ctx.request?.method !== 'HEAD') {
      // SQLite's drivers never wait, and would keep other requests from their turn.
      await nextTurn();
      yield await nextChunk();
    }
  }
  const stream = Readable.from(chunks(), { objectMode: false });
  const response = call.exchange && rawResponse(call.exchange.response);
  response?.once('close', () => stream.destroy());
  const name = `${call.resource.name.replace(/[^\w-]/g, '_')}.${format}`;
  const file = new StreamableFile(stream, {
    type: `${EXPORT_TYPES[format]}; charset=utf-8`,
    disposition: `attachment; filename="${name}"`,
  });
  // Nest would end the response properly, and the client would take a part of the list for all of it.
  return file.setErrorHandler((error) => {
    new Logger('Serializers').error(error);
    response?.destroy();
  });
}
