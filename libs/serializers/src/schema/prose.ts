const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/.source;
/** A string, an escaped character as in a regular expression, or a bracket. */
const BRACKET_OR_QUOTED = new RegExp(`${STRING}|\\\\.|[()]`, 'g');

/** An `@name` that begins a word. That of an email address does not. */
const TAG = /(?<!\S)@@?[a-z_][\w-]*(?:[.:][a-z_][\w-]*)*/gi;

/** A line that names a Json column's type for a type generator, as `[Shape]` and `![string]` do. */
const TYPE_LINE = /^[ \t]*(?:\[[\w.<>[\], |]+\]|!\[.*\])[ \t]*$/gm;

/** The end of the calls that start at an index, as in `(3).max(5)`. They may run over several lines. */
function endOfCalls(text: string, start: number): number {
  if (text[start] !== '(') return start;
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(BRACKET_OR_QUOTED)) {
    if (token === '(') depth++;
    if (token !== ')' || --depth > 0) continue;
    const end = start + index + 1;
    return endOfCalls(text, end + (/^(?:\.\w+)+/.exec(text.slice(end))?.[0].length ?? 0));
  }
  return endOfLine(text, start);
}

function endOfLine(text: string, start: number): number {
  const end = text.indexOf('\n', start);
  return end < 0 ? text.length : end;
}

/** Where the annotation that starts with a tag ends. It gives nothing for a tag in a sentence, such as "ask @ann". */
function endOfAnnotation(text: string, tag: string, start: number): number | undefined {
  const afterTag = start + tag.length;
  if (text[afterTag] === '(') return endOfCalls(text, afterTag);
  const before = text.slice(0, start).split('\n').at(-1)?.trim() ?? '';
  const lineEnd = endOfLine(text, afterTag);
  const isLast = /^\s*(?:@|$)/.test(text.slice(afterTag, lineEnd));
  if (tag.startsWith('@@') || tag.startsWith('@zod.') || (isLast && /[.!?]$/.test(before))) return afterTag;
  return before ? undefined : lineEnd;
}

/** A schema's doc comment without the annotations that other generators read, which are not for an API's clients. */
export function proseOf(comment: string | undefined): string | undefined {
  if (comment === undefined || !/[@[]/.test(comment)) return comment;
  // What is cut leaves a mark, so that a line which held nothing else can be told from one that was blank.
  const CUT = '\0';
  let text = comment.replace(TYPE_LINE, CUT);
  for (const { 0: tag, index } of [...text.matchAll(TAG)]) {
    const end = text[index] === CUT ? undefined : endOfAnnotation(text.replaceAll(CUT, ' '), tag, index);
    if (end !== undefined) text = text.slice(0, index) + CUT.repeat(end - index) + text.slice(end);
  }
  const lines = text.split('\n').flatMap((line) => {
    if (!line.includes(CUT)) return [line];
    const rest = line.split(CUT).flatMap((part) => part.trim() || []);
    return rest.length ? [rest.join(' ')] : [];
  });
  return lines.join('\n').trim() || undefined;
}
