import type { RelationMode, UnfillableColumn } from '../schema/description.js';

// Prisma's data model for generators leaves out views, `relationMode`, the `where` of an index, and the fields that
// its client cannot use. They are read here from the text, which Prisma has already found valid.

/** A comment, a string, a word with any `@` before it, a line's end, or any other character. */
const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\]|\\.)*"|@{0,2}[\p{L}\p{N}_.-]+|\n|\S/gu;

/** A field, a setting or a block attribute, as its tokens. */
type Line = readonly string[];

interface Block {
  readonly keyword: string;
  readonly name: string;
  readonly lines: Line[];
}

/** An `@unique` or an `@@unique`. */
export interface UniqueText {
  readonly columns: readonly string[];
  readonly isOnField: boolean;
  readonly partial: boolean;
}

/** What only the text says of a model. */
export interface ModelText {
  readonly isView: boolean;
  readonly uniques: readonly UniqueText[];
  readonly unfillable: readonly UnfillableColumn[];
}

/** What only the text says of a schema. */
export interface SchemaText {
  readonly relationMode: RelationMode;
  readonly models: ReadonlyMap<string, ModelText>;
}

/** How a token changes the number of open brackets. */
const nesting = (token: string): number => Number('([{'.includes(token)) - Number(')]}'.includes(token));

function readBlocks(text: string): Block[] {
  const blocks: Block[] = [];
  let line: string[] = [];
  let depth = 0;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token.startsWith('//') || token.startsWith('/*')) continue;
    if (depth === 0 && token === '{') {
      const [keyword = '', name = ''] = line.splice(0);
      blocks.push({ keyword, name, lines: [] });
    } else if (depth === 1 && (token === '\n' || token === '}')) {
      if (line.length) blocks.at(-1)?.lines.push(line);
      line = [];
    } else if (token !== '\n') line.push(token);
    depth += nesting(token);
  }
  return blocks;
}

/** The items between a bracket, which is the first token, and its partner. */
function itemsIn(tokens: Line): Line[] {
  const items: string[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    const isInside = depth > 0;
    depth += nesting(token);
    if (depth <= 0) break;
    if (depth === 1 && token === ',') items.push([]);
    else if (isInside) items.at(-1)?.push(token);
  }
  return items.filter(({ length }) => length);
}

function readUnique(line: Line): UniqueText[] {
  const at = line.findIndex((token) => token === '@unique' || token === '@@unique');
  if (at < 0) return [];
  const args = itemsIn(line.slice(at + 1));
  const list = args.find(([first]) => first === '[' || first === 'fields') ?? [];
  const isOnField = at > 0;
  const fields = isOnField ? [line] : itemsIn(list.slice(list.indexOf('[')));
  const partial = args.some(([first]) => first === 'where');
  return [{ columns: fields.map(([name = '']) => name), isOnField, partial }];
}

function readUnfillable(line: Line, modelNames: ReadonlySet<string>): UnfillableColumn[] {
  const [name = '', type = ''] = line;
  const isUnsupported = type === 'Unsupported';
  if (!isUnsupported && (!line.includes('@ignore') || modelNames.has(type))) return [];
  const modifier = line[isUnsupported ? line.indexOf(')') + 1 : 2];
  if (modifier === '?' || modifier === '[' || line.includes('@default')) return [];
  return [{ name, reason: isUnsupported && !line.includes('@ignore') ? 'unsupported' : 'ignored' }];
}

/** Reads the text of a schema, with all its files joined. */
export function readSchemaText(text: string): SchemaText {
  const blocks = readBlocks(text);
  const models = blocks.filter(({ keyword }) => keyword === 'model' || keyword === 'view');
  const names = new Set(models.map(({ name }) => name));
  const settings = blocks.find(({ keyword }) => keyword === 'datasource')?.lines ?? [];
  const mode = settings.find(([name]) => name === 'relationMode' || name === 'referentialIntegrity');
  return {
    relationMode: mode?.at(-1) === '"prisma"' ? 'prisma' : 'foreignKeys',
    models: new Map(
      models.map(({ keyword, name, lines }) => [
        name,
        {
          isView: keyword === 'view',
          uniques: lines.flatMap(readUnique),
          unfillable: lines.flatMap((line) => readUnfillable(line, names)),
        },
      ]),
    ),
  };
}
