import { cached } from './cache.js';
import { isRecord } from './type-checks.js';

/** A mistake by the app's author, and not by one of its clients. It names the place and the fix. */
export class DeclarationError extends Error {
  override readonly name = 'DeclarationError';

  constructor(
    readonly place: string,
    readonly problem: string,
  ) {
    super(`${place}: ${problem}`);
  }
}

/** Several mistakes that were found together. */
export class DeclarationErrors extends DeclarationError {
  constructor(
    readonly errors: readonly unknown[],
    message = errors.map(messageOf).join('\n'),
  ) {
    super('', '');
    this.message = message;
  }
}

/** The text of anything that was thrown. */
export const messageOf = (error: unknown): string =>
  isRecord(error) && typeof error.message === 'string' ? error.message : String(error);

/** Gathers errors, so that the first mistake in a declaration does not hide the others. */
export class Mistakes {
  private readonly byMessage = new Map<string, unknown>();

  /** Each error once, in the order in which they were found. */
  get errors(): unknown[] {
    return [...this.byMessage.values()];
  }

  add(error: unknown): void {
    for (const each of error instanceof DeclarationErrors ? error.errors : [error])
      cached(this.byMessage, messageOf(each), () => each);
  }

  /** Runs a step. If the step throws, the error is kept and the result is undefined. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.add(error);
      return undefined;
    }
  }

  /** Throws a lone error as it is, and several as one `DeclarationErrors`. */
  throwIfAny(): void {
    if (!this.byMessage.size) return;
    const { errors } = this;
    throw errors.length === 1 ? errors[0] : new DeclarationErrors(errors);
  }
}

/** Like `map`, but it goes on past an item that throws, and then throws for all such items at once. */
export function mapAll<T, Result>(items: Iterable<T>, step: (item: T) => Result): Result[] {
  const results: Result[] = [];
  let mistakes: Mistakes | undefined;
  for (const item of items) {
    try {
      results.push(step(item));
    } catch (error) {
      (mistakes ??= new Mistakes()).add(error);
    }
  }
  mistakes?.throwIfAny();
  return results;
}

/** The number of characters to add, drop or change to make one text into the other. */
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

/** The error for a name that is not among the known ones. It suggests the nearest. `what` says what kind of name it is. */
export function unknownName(
  place: string,
  what: string,
  name: string,
  known: readonly string[],
): DeclarationError {
  return new DeclarationError(place, `unknown ${what} '${name}'. ${suggest(name, known)}`);
}

/** Refuses each name that is not among the known ones. */
export function checkNames(
  place: string,
  what: string,
  names: Iterable<string>,
  known: readonly string[],
): void {
  mapAll(names, (name) => {
    if (!known.includes(name)) throw unknownName(place, what, name, known);
  });
}
