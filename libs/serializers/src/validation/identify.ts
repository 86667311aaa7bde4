import { type SentKey, validKey } from '../changes/children.js';
import { quote } from '../common/messages.js';
import { own, pick } from '../common/properties.js';
import { isPlainObject, must } from '../common/type-checks.js';
import type { ColumnValues, FieldData, Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { type Codec, fail, Failure } from '../fields/codec.js';
import type { Identity } from '../plan/identity.js';
import type { Field, Plan } from '../plan/plan.js';
import { keyCodec } from '../runtime/column-codecs.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
import { foreignKey } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { parseReference, resolveReferences } from './references.js';

/** The names under which an item of input sends its key. */
export function identityKeys({ fields, columns }: Identity): readonly string[] {
  return fields.length ? fields.map(({ wire }) => wire) : columns;
}

function sentValue(input: unknown, key: string): unknown {
  const value = isPlainObject(input) ? own(input, key) : undefined;
  return value === null || value === '' ? undefined : value;
}

/** The error for an item whose key names no row that it may name. */
export function unknownKey(
  model: Model,
  identity: Identity,
  input: unknown,
  key: 'does_not_exist' | 'does_not_exist.child' | 'ambiguous',
): Failure {
  const keys = identityKeys(identity);
  const given = keys.length === 1 ? sentValue(input, must(keys[0])) : pick(input as Row, keys);
  return atKey(identity, fail(key, { model: model.name, input: quote(given) }));
}

/** Puts a failure at the field that holds the item's key. */
export function atKey(identity: Identity, { messages }: Failure, key = identityKeys(identity)[0]): Failure {
  return new Failure(messages.map((message) => ({ ...message, path: key === undefined ? [] : [key] })));
}

/** Parses one part of a key for many items. The part is a field, or a column's name where the DTO has no field for it. */
async function readPart(
  session: Session,
  model: Model,
  part: Field | string,
  inputs: readonly unknown[],
): Promise<(ColumnValues | Failure)[]> {
  if (typeof part !== 'string' && part.kind === 'relation') {
    const rows = await resolveReferences(session, part, inputs);
    return rows.map((row) => (row instanceof Failure ? row : foreignKey(part.relation, row)));
  }
  if (typeof part !== 'string' && part.kind === 'link') {
    return inputs.map((input) => {
      const values = parseReference(session, model, part.reference, input);
      if (values instanceof Failure) return values;
      return Object.fromEntries(
        part.reference.parts.flatMap(({ via, column }, at) =>
          column && !via.length ? [[column.name, values[at]]] : [],
        ),
      );
    });
  }
  const column =
    typeof part === 'string' ? columnOf(model, part) : must('column' in part ? part.column : undefined);
  const lenient = keyCodec(session.runtime, column);
  const codecs: Codec[] =
    typeof part !== 'string' && part.kind === 'value' ? [part.codec, lenient] : [lenient];
  const keys = inputs.map((input) => {
    // The field may spell the value its own way. A stored key, though, need not meet its rules for new ones.
    const results = codecs.map((codec) => codec.parse(input, session.ctx, false));
    const value = results.find((result) => !(result instanceof Failure)) ?? results[0];
    return value instanceof Failure ? value : { [column.name]: value };
  });
  return column.type === 'String' ? keepStoredSpaces(session, column, inputs, keys) : keys;
}

/** A field trims its text. But where a stored key has spaces around it, the same text sent back names that row. */
async function keepStoredSpaces(
  session: Session,
  { model, name }: Column,
  inputs: readonly unknown[],
  keys: (ColumnValues | Failure)[],
): Promise<(ColumnValues | Failure)[]> {
  const wasTrimmed = (input: unknown, index: number): boolean =>
    typeof input === 'string' && input !== input.trim() && validKey(keys[index])?.[name] === input.trim();
  const spaced = inputs.filter(wasTrimmed).map((input) => ({ [name]: input }));
  if (!spaced.length) return keys;
  const args = { select: selectOf([name]), where: await session.scopeWhere(model) };
  const stored = new Set(
    (await session.database.findByKeys(model, [name], spaced, args)).map((row) => row[name]),
  );
  return keys.map((key, index) => (stored.has(inputs[index]) ? { [name]: inputs[index] } : key));
}

/** For each item of input, the key that it sent. An item that sent only a part of its key counts as having sent none. */
export async function identify(
  session: Session,
  plan: Plan,
  identity: Identity,
  inputs: readonly unknown[],
): Promise<SentKey[]> {
  const keys = identityKeys(identity);
  const keyed = [...inputs.keys()].filter(
    (index) => keys.length && keys.every((key) => sentValue(inputs[index], key) !== undefined),
  );
  const found: SentKey[] = inputs.map(() => undefined);
  if (!keyed.length) return found;
  for (const [at, key] of keys.entries()) {
    const parts = await readPart(
      session,
      must(plan.model),
      identity.fields[at] ?? key,
      keyed.map((index) => sentValue(inputs[index], key)),
    );
    keyed.forEach((index, position) => {
      const [part, known] = [must(parts[position]), found[index]];
      if (!(known instanceof Failure))
        found[index] = part instanceof Failure ? atKey(identity, part, key) : { ...known, ...part };
    });
  }
  return found;
}

/** What an item's validated data needs so that saving finds its row again. */
export function identityData(identity: Identity, row: ColumnValues): FieldData {
  const data: FieldData = {};
  for (const column of identity.columns) {
    const field = identity.fields.find((other) => other.kind === 'value' && other.column?.name === column);
    data[field?.name ?? column] = row[column];
  }
  return data;
}
