/** Errors as their codes: `{ name: [{ message, code: 'required' }] }` becomes `{ name: ['required'] }`. */
export function codes(errors) {
  if (Array.isArray(errors)) return errors.map(codes);
  if (typeof errors !== 'object' || errors === null) return errors;
  if (typeof errors.code === 'string' && typeof errors.message === 'string') return errors.code;
  return Object.fromEntries(Object.entries(errors).map(([key, inner]) => [key, codes(inner)]));
}

const isRaw = (body) =>
  typeof body === 'string' ||
  ArrayBuffer.isView(body) ||
  body instanceof FormData ||
  body instanceof URLSearchParams;

/**
 * Calls a running app over HTTP. A path may be a whole link. Objects go as JSON, and text, bytes and forms as they are.
 * Each answer has `status`, `headers`, `text`, the parsed `body`, and `codes`: the body with errors as their codes.
 */
export function clientFor(base, defaults = {}) {
  async function send(method, path, body, headers) {
    const isJson = body !== undefined && !isRaw(body);
    const response = await fetch(/^https?:/.test(path) ? path : base() + path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...defaults, ...headers },
    });
    const text = Buffer.from(await response.arrayBuffer()).toString();
    const parsed =
      text && /[/+]json/.test(response.headers.get('content-type')) ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, body: parsed, codes: codes(parsed) };
  }
  return {
    send,
    get: (path, headers) => send('GET', path, undefined, headers),
    post: (path, body, headers) => send('POST', path, body, headers),
    put: (path, body, headers) => send('PUT', path, body, headers),
    patch: (path, body, headers) => send('PATCH', path, body, headers),
    delete: (path, body, headers) => send('DELETE', path, body, headers),
    /** The same client, with headers for every request. */
    with: (headers) => clientFor(base, { ...defaults, ...headers }),
  };
}
