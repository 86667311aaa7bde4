import JSON5 from 'json5';
import { DeclarationError } from '../common/declaration-error.js';
import { isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';

// Near misses are caught too: a writeOnly that was taken for prose would hide nothing.
const OPENING = /(?<!\w)@(seriali[sz]ers?)\b\s*/i;

function parseObject(text: string): Row | undefined {
  try {
    const value: unknown = JSON5.parse(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Splits a doc comment into its prose and the options of its `@serializer({...})` annotations. */
export function readComment(place: string, comment = ''): { doc?: string; options?: Row } {
  let doc = comment;
  let options: Row | undefined;
  for (let opening = OPENING.exec(doc); opening; opening = OPENING.exec(doc)) {
    const start = opening.index + opening[0].length;
    // A string inside may hold a bracket, so the end is the first bracket at which the object parses.
    let end = start;
    let parsed: Row | undefined;
    while (!parsed) {
      end = opening[1] === 'serializer' && doc[start] === '(' ? doc.indexOf(')', end + 1) : -1;
      if (end < 0) {
        throw new DeclarationError(
          place,
          '@serializer takes one object of plain values, such as @serializer({ maxLength: 32 }). ' +
            "Write a pattern as a string, and put functions in the DTO's `extra`.",
        );
      }
      parsed = parseObject(doc.slice(start + 1, end));
    }
    options = { ...options, ...parsed };
    doc = doc.slice(0, opening.index) + doc.slice(end + 1);
  }
  doc = doc.trim();
  return { ...(doc && { doc }), ...(options && { options }) };
}
