import { readFileSync } from 'node:fs';

/** Requests to the demo, in order from an empty database, each with the answer that DRF 3.14 gave. */
export const exchanges = JSON.parse(readFileSync(new URL('api.json', import.meta.url), 'utf8'));

export function replay(demo, { request, json, raw, contentType = 'application/json', form, multipart }) {
  const [method, path] = request.split(' ');
  const withOrigin = (text) => text.replaceAll('{origin}', demo.origin);
  const text = raw ?? JSON.stringify(json);
  if (text !== undefined) return demo.send(method, path, withOrigin(text), { 'content-type': contentType });
  const fields = form ?? multipart;
  const body = fields && (form ? new URLSearchParams() : new FormData());
  for (const [name, value] of fields ?? []) body.append(name, withOrigin(value));
  return demo.send(method, path, body);
}

/** A body as the recording writes it: `!code` for an error, and `{origin}` in a link, whose parameters are sorted. */
export function asRecorded(value, origin) {
  const isError = (item) => typeof item?.code === 'string' && item.message && Object.keys(item).length === 2;
  if (isError(value)) return `!${value.code}`;
  if (Array.isArray(value)) {
    const items = value.map((item) => asRecorded(item, origin));
    return value.every(isError) ? items.sort() : items;
  }
  if (typeof value === 'object' && value !== null) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, asRecorded(item, origin)]));
  }
  if (typeof value !== 'string' || !value.startsWith(origin)) return value;
  const link = new URL(value);
  link.searchParams.sort();
  return link.href.replace(origin, '{origin}');
}
