/** What a query string gives under one name. */
export interface QueryValues {
  readonly texts: readonly string[];
  /** Whether they came as the items of an array, so that a comma in one of them separates nothing. */
  readonly areItems: boolean;
}

/** The values of a parameter, also where a client such as axios writes an array as `name[]=a` or `name[0]=a`. */
export function queryValues(query: URLSearchParams, name: string): QueryValues {
  const plain: string[] = [];
  const items: [index: number, text: string][] = [];
  for (const [key, text] of query) {
    if (key === name) plain.push(text);
    else if (key.startsWith(name)) {
      const index = /^\[(\d*)\]$/.exec(key.slice(name.length))?.[1];
      if (index !== undefined) items.push([Number(index), text]);
    }
  }
  items.sort(([a], [b]) => a - b);
  return { texts: [...plain, ...items.map(([, text]) => text)], areItems: items.length > 0 };
}

/** Splits `a,"b,c"` at its commas. As in CSV, a value in double quotes is kept whole, and `""` in it is one quote. */
export function splitList(text: string): string[] {
  return [...`,${text}`.matchAll(/,(?:\s*"((?:[^"]|"")*)"\s*(?=,|$)|([^,]*))/g)].map(
    ([, quoted, bare = '']) => quoted?.replaceAll('""', '"') ?? bare.trim(),
  );
}

/** Splits a search into words, and phrases in double quotes. A phone's keyboard makes those quotes curly. */
export function splitTerms(text: string): string[] {
  return [...text.matchAll(/["\u201c]([^"\u201c\u201d]+)["\u201d](?![^\s,])|[^\s,]+/g)].map(
    ([word, phrase]) => (phrase ?? word).trim(),
  );
}
