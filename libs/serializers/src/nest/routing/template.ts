const PARAMETER = /:([A-Za-z_$][\w$]*)(?:\([^)]*\))?|\*([A-Za-z_$][\w$]*)?/g;
const OPTIONAL = /\{[^{}]*\}/g;

/** The names of a path's parameters, but for those in its optional parts. */
export function paramsOf(path: string): string[] {
  return [...path.replace(OPTIONAL, '').matchAll(PARAMETER)].flatMap(
    ([, name, wildcard]) => name ?? wildcard ?? [],
  );
}

/** A route's path, such as `/posts/:post/comments`, for matching and for filling in. */
export class PathTemplate {
  readonly params: readonly string[];
  /** The text around the parameters. Optional parts are left out. */
  readonly literals: readonly string[];
  private readonly names: string[] = [];
  private expression: RegExp | undefined;

  constructor(readonly path: string) {
    this.params = paramsOf(path);
    this.literals = path
      .replace(OPTIONAL, '')
      .replace(PARAMETER, (whole) => (whole === '*' ? '' : '\0'))
      .split('\0')
      .map(encodeURI);
  }

  test(path: string): boolean {
    return (this.expression ??= this.compile()).test(path);
  }

  /** The parameters, still escaped, if the path is one of this route's. */
  match(path: string): Record<string, string> | undefined {
    const found = (this.expression ??= this.compile()).exec(path);
    return found
      ? Object.fromEntries(this.names.map((name, index) => [name, found[index + 1] ?? '']))
      : undefined;
  }

  private compile(): RegExp {
    const tokens = new RegExp(`${PARAMETER.source}|[^\\w/]`, 'gu');
    const source = this.path.replace(/\/$/, '').replace(tokens, (token, name?: string, wildcard?: string) => {
      if (name ?? token.startsWith('*')) {
        this.names.push(name ?? wildcard ?? '');
        return name ? '([^/]+)' : '(.*)';
      }
      return token === '{' ? '(?:' : token === '}' ? ')?' : encodeURI(token).replace(/[$()+.?]/, '\\$&');
    });
    return new RegExp(`^${source}/?$`, 'i');
  }
}
