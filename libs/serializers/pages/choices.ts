import { call } from './api.js';
import { isObject, type Json, textOf } from './dom.js';
import type { ChoiceSource } from '../src/browsable/choice-source.types.js';

/** One row that a relation can take. */
export interface Choice {
  readonly value: unknown;
  readonly label: string;
}

/** The choices that are shown at once. */
const SHOWN = 20;
/** A list that cannot be searched is read in pages of this size, up to `MOST_PAGES` of them, and searched here. */
const PAGE = 1000;
const MOST_PAGES = 50;

const pages = new Map<string, Promise<{ rows: Json[]; next: unknown }>>();

async function readPage(url: string): Promise<{ rows: Json[]; next: unknown }> {
  const response = await call(url);
  if (!response.ok) throw new Error(`The choices could not be read (${response.status}).`);
  const body: unknown = await response.json();
  const { results, next } = isObject(body) ? body : { results: body, next: null };
  return { rows: Array.isArray(results) ? results.filter(isObject) : [], next };
}

/** A page that is read once, however much is typed. */
function keptPage(url: string): ReturnType<typeof readPage> {
  const page = pages.get(url) ?? readPage(url);
  pages.set(url, page);
  page.catch(() => pages.delete(url));
  return page;
}

function urlOf({ list, size }: ChoiceSource, count: number, more: Record<string, string> = {}): string {
  const url = new URL(list, location.href);
  for (const [name, value] of Object.entries(more)) url.searchParams.set(name, value);
  if (size) url.searchParams.set(size, String(count));
  return url.href;
}

function labelOf({ labels }: ChoiceSource, row: Json): string {
  return labels
    .flatMap((name) => (typeof row[name] === 'string' && row[name] ? [row[name]] : []))
    .join(' · ');
}

function choiceOf(source: ChoiceSource, row: Json): Choice {
  const { value: from } = source;
  const value =
    typeof from === 'string'
      ? row[from]
      : Object.fromEntries(Object.entries(from).map(([name, field]) => [name, row[field]]));
  return { value, label: labelOf(source, row) || textOf(value) };
}

/** The first few rows that go with what was typed. */
export async function findChoices(source: ChoiceSource, typed: string): Promise<Choice[]> {
  if (source.search || !typed) {
    const { rows } = await readPage(
      urlOf(source, SHOWN, source.search && typed ? { [source.search]: typed } : {}),
    );
    return rows.slice(0, SHOWN).map((row) => choiceOf(source, row));
  }
  const wanted = typed.toLowerCase();
  const found: Choice[] = [];
  let url: unknown = urlOf(source, PAGE);
  for (let count = 0; typeof url === 'string' && found.length < SHOWN && count < MOST_PAGES; count++) {
    const { rows, next } = await keptPage(url);
    const choices = rows.map((row) => choiceOf(source, row));
    found.push(
      ...choices.filter(
        ({ value, label }) => label.toLowerCase().includes(wanted) || textOf(value) === typed,
      ),
    );
    url = next;
  }
  return found.slice(0, SHOWN);
}

/** What a row that is chosen already is called, if its own route tells. */
export async function findLabel(source: ChoiceSource, value: unknown): Promise<string | undefined> {
  const { row } = source;
  if (row === undefined || !source.labels.length) return undefined;
  const text = textOf(value);
  const url = new URL(row === true ? text : row.join(encodeURIComponent(text)), location.href);
  if (url.origin !== location.origin) return undefined;
  const response = await call(url);
  const body: unknown = response.ok && (await response.json());
  return (isObject(body) && labelOf(source, body)) || undefined;
}
