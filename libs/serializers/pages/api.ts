const TOKEN = 'nest-serializers:token';

/** The `Authorization` header that the user has typed in. It lasts as long as the tab. */
export const token = {
  get: (): string | null => sessionStorage.getItem(TOKEN),
  set(value: string | null): void {
    if (value === null) sessionStorage.removeItem(TOKEN);
    else sessionStorage.setItem(TOKEN, value);
  },
};

type Headers = Record<string, string>;

/** Sends a request as the user. The page's policy lets none go to another origin. */
export function send(url: string | URL, headers: Headers, init: RequestInit = {}): Promise<Response> {
  const authorization = token.get();
  return fetch(url, { ...init, headers: authorization ? { ...headers, authorization } : headers });
}

/** Asks for JSON without the app's envelope and keys. */
export const call = (url: string | URL, init?: RequestInit, headers?: Headers): Promise<Response> =>
  send(url, { accept: 'application/json', 'x-browsable': '1', ...headers }, init);
