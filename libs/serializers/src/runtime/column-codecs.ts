import { cached } from '../common/cache.js';
import type { Codec } from '../fields/codec.js';
import { comparisonCodec } from '../fields/column.js';
import type { Column } from '../schema/model.js';
import { codecSettings, type Runtime } from './runtime.js';

/** Many fields, routes and lists name the same few columns, so each column's codec is made once for an app. */
function perColumn(create: (runtime: Runtime, column: Column) => Codec): typeof create {
  const codecs = new WeakMap<Runtime, Map<Column, Codec>>();
  return (runtime, column) =>
    cached(
      cached(codecs, runtime, () => new Map()),
      column,
      () => create(runtime, column),
    );
}

/** The codec for a value that names rows by a column: a key, a slug or a search term. */
export const keyCodec = perColumn((runtime, column) =>
  comparisonCodec(column, codecSettings(runtime, column.name)),
);

/** Whether a column may hold values that its own field would not take, such as an address with its network's prefix. */
const holdsMoreThanInput = ({ type, native }: Column): boolean =>
  type === 'DateTime' || /^(?:Inet|VarBit)$/.test(native?.[0] ?? '');

/** The codec for a position in a list, which has to hold the column's whole value, however a field may show it. */
export const positionCodec = perColumn((runtime, column) =>
  comparisonCodec(
    { ...column, options: {}, ...(holdsMoreThanInput(column) && { native: undefined }) },
    { ...codecSettings(runtime, column.name), timeZone: 'UTC' },
  ),
);
