import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { documentOf } from '../schemas/property/document.js';

/** Gives a function that says why an answer does not fit an app's OpenAPI document, or `undefined` if it does. */
export function misfitsOf(nest) {
  const { paths } = JSON.parse(
    JSON.stringify(SwaggerModule.createDocument(nest, new DocumentBuilder().build())),
  );
  const { misfit } = documentOf(nest);
  const byExactness = Object.keys(paths).sort((a, b) => a.split('{').length - b.split('{').length);
  return (method, url, { status, body }, sent) => {
    const matches = (path) => new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}$`).test(url.split('?')[0]);
    const operation = paths[byExactness.find(matches)]?.[method.toLowerCase()];
    const response = operation?.responses[status];
    const schema = response?.content?.['application/json'].schema;
    if (!response || !schema !== (body === undefined)) return `${method} ${url}: ${status} is not described`;
    const asked =
      status < 300 && sent && misfit(operation.requestBody.content['application/json'].schema, sent);
    return asked || (schema && misfit(schema, body));
  };
}

/** A client's `send`, which also holds each exchange to the app's document. */
export function described(nest, client, prefix = '') {
  const misfitOf = misfitsOf(nest);
  return async (method, url, body, headers) => {
    const answer = await client.send(method, url, body, headers);
    const misfit = misfitOf(method, prefix + url, answer, body);
    if (misfit) throw new Error(`${method} ${url} gave ${answer.text}: ${misfit}`);
    return answer;
  };
}
