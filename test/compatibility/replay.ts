import { readFileSync, writeFileSync } from 'node:fs';
import { clientFor } from '../support/client.js';

/** The headers that are part of an answer. Those that the platform adds by itself are not. */
const HEADERS = ['location', 'x-listed'];

function bodyOf({ json, text, form, files }) {
  if (!files) return json ?? text ?? (form && new URLSearchParams(form));
  const body = new FormData();
  for (const [name, value] of Object.entries(form ?? {})) body.append(name, value);
  for (const [name, file] of Object.entries(files))
    body.append(name, new Blob([file.text], { type: file.type }), file.name);
  return body;
}

/** An answer without what a release may change: the wording of errors, the cursors that it issues, and pages' HTML. */
function answerOf({ status, headers, text, codes }, origin) {
  const type = headers.get('content-type')?.split(';')[0];
  const shown = HEADERS.filter((name) => headers.has(name)).map((name) => [name, headers.get(name)]);
  const answer = {
    status,
    ...(shown.length > 0 && { headers: Object.fromEntries(shown) }),
    ...(codes === undefined ? text && { type, ...(type !== 'text/html' && { text }) } : { body: codes }),
  };
  return JSON.parse(
    JSON.stringify(answer)
      .replaceAll(origin, '{origin}')
      .replace(/(?<=[?&]cursor=)[\w-]+/g, '{cursor}'),
  );
}

/**
 * Sends the requests of a recording in order, and gives each with the answer that it got and the one that is recorded.
 * Under TEST_RECORD=1 a request that has no answer yet is given one. A recorded answer is never replaced.
 */
export async function replay(file, origins) {
  const exchanges = JSON.parse(readFileSync(file, 'utf8'));
  const isRecording = process.env.TEST_RECORD && exchanges.some(({ answer }) => !answer);
  const [got, recorded] = [[], []];
  let [etag, page] = [];
  for (const exchange of exchanges) {
    const origin = origins[exchange.app ?? 'main'];
    if (isRecording)
      exchange.request = exchange.request.replace(/\{(next|previous)\}/, (_, link) =>
        page[link].replace(/^\w+:\/\/[^/]+/, ''),
      );
    const [method, path] = exchange.request.split(' ');
    const headers = Object.entries(exchange.headers ?? {}).map(([name, value]) => [
      name,
      value === '{etag}' ? etag : value,
    ]);
    const response = await clientFor(() => origin).send(
      method,
      path,
      bodyOf(exchange),
      Object.fromEntries(headers),
    );
    if (method === 'GET') [etag, page] = [response.headers.get('etag'), response.body];
    const answer = answerOf(response, origin);
    if (isRecording) exchange.answer ??= answer;
    got.push({ request: exchange.request, answer });
    recorded.push({ request: exchange.request, answer: exchange.answer ?? 'not recorded' });
  }
  if (isRecording)
    writeFileSync(file, `[\n${exchanges.map((each) => JSON.stringify(each)).join(',\n')}\n]\n`);
  return { got, recorded };
}
