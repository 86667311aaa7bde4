/** A mistake of the app's author, as against its clients'. It names the place and the fix. */
export class DeclarationError extends Error {
  override readonly name = 'DeclarationError';

  constructor(place: string, problem: string) {
    super(`${place}: ${problem}`);
  }
}

function distance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const current = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replace = (previous[j] ?? 0) + (a[i] === b[j] ? 0 : 1);
      current.push(Math.min(replace, (previous[j + 1] ?? 0) + 1, (current[j] ?? 0) + 1));
    }
    previous = current;
  }
  return previous[b.length] ?? 0;
}

/** The sentence that follows "no such name": the nearest known name, or else all of them. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...known];
  const [nearest] = names
    .map((other) => ({ other, gap: distance(name.toLowerCase(), other.toLowerCase()) }))
    .sort((a, b) => a.gap - b.gap);
  if (!nearest) return 'There are none.';
  if (nearest.gap <= Math.max(2, name.length / 3)) return `Did you mean '${nearest.other}'?`;
  return `Use one of: ${names.join(', ')}.`;
}

export function checkNames(
  place: string,
  what: string,
  names: Iterable<string>,
  known: readonly string[],
): void {
  for (const name of names) {
    if (!known.includes(name)) {
      throw new DeclarationError(place, `unknown ${what} '${name}'. ${suggest(name, known)}`);
    }
  }
}
