import { type Content, markup } from './html.js';

const TOKEN = /("(?:[^"\\]|\\.)*")(:)?|\b(?:true|false|null)\b|-?\d[\d.e+-]*/g;

function token([text, string, colon]: RegExpExecArray): Content {
  if (!string) return markup`<span class="${/\d/.test(text) ? 'number' : 'word'}">${text}</span>`;
  if (colon) return markup`<span class="key">${string}</span>:`;
  const value = JSON.parse(string) as string;
  // Data can hold any address, and only these two schemes run no script.
  if (!/^https?:\/\/\S+$/i.test(value)) return markup`<span class="string">${string}</span>`;
  return markup`<span class="string">"<a href="${value}" rel="nofollow noreferrer">${string.slice(1, -1)}</a>"</span>`;
}

/** A body as indented JSON, coloured, with links that work. */
export function highlight(body: unknown): Content {
  const text = JSON.stringify(body ?? null, null, 2);
  const parts: Content[] = [];
  let end = 0;
  for (const found of text.matchAll(TOKEN)) {
    parts.push(text.slice(end, found.index), token(found));
    end = found.index + found[0].length;
  }
  return [parts, text.slice(end)];
}
