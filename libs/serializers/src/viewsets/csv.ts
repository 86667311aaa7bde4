import { valueAt } from '../common/properties.js';
import type { Row } from '../common/types.js';
import { hasHooks, type Projection } from '../read/projection.js';

/** Without it, Excel reads the file in the system's code page and garbles anything but ASCII. */
const BYTE_ORDER_MARK = '\ufeff';

/** A spreadsheet runs a cell that starts so, even after spaces and in the full-width forms. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])/;

interface CsvColumn {
  readonly keys: readonly string[];
  /** Whether it holds a number that is text on the wire, as a negative decimal is. */
  readonly numeric: boolean;
}

/** A nested object spreads over columns of its own, as `album.title`. A list stays in one cell, as JSON. */
function csvColumns(projection: Projection, outer: readonly Projection[] = []): CsvColumn[] {
  return projection.fields.flatMap(({ field, inner }) => {
    const nested = inner && !field.many ? inner() : undefined;
    if (!nested || [...outer, projection].some(({ plan }) => plan === nested.plan)) {
      return [
        { keys: [field.wire], numeric: field.options.type === 'decimal' || field.options.type === 'bigint' },
      ];
    }
    return csvColumns(nested, [...outer, projection]).map((column) => ({
      ...column,
      keys: [field.wire, ...column.keys],
    }));
  });
}

function cell(value: unknown, numeric = false): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  let text = typeof value === 'string' ? value : JSON.stringify(value);
  if (FORMULA.test(text) && !(numeric && /^-[\d.]+$/.test(text))) text = `'${text}`;
  // A semicolon or a tab parts cells in some locales, and what follows one could be a formula.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Gives the text for each chunk of output in turn, the first with the header. */
export function csvWriter(projection: Projection): (outputs: readonly Row[]) => string {
  let columns: CsvColumn[] | undefined;
  return (outputs) => {
    let header = '';
    if (!columns) {
      columns = csvColumns(projection);
      const [first] = outputs;
      // An @AfterSerialize hook may have added or removed keys, and only its output can tell.
      if (first && hasHooks(projection)) {
        const names = [...new Set(outputs.flatMap((output) => Object.keys(output)))];
        const declared = columns;
        columns = names.flatMap((name) => {
          const known = declared.filter(({ keys }) => keys[0] === name);
          return known.length ? known : [{ keys: [name], numeric: false }];
        });
      }
      header = `${BYTE_ORDER_MARK}${columns.map(({ keys }) => cell(keys.join('.'))).join(',')}\r\n`;
    }
    const line = (output: Row): string =>
      columns?.map(({ keys, numeric }) => cell(valueAt(output, keys), numeric)).join(',') ?? '';
    // A lone empty cell is quoted, since readers skip an empty line.
    return header + outputs.map((output) => `${line(output) || '""'}\r\n`).join('');
  };
}
