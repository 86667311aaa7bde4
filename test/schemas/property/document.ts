import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';

/** An app's OpenAPI document, with ways to hold values against it. */
export function documentOf(nest) {
  const { paths, components } = JSON.parse(
    JSON.stringify(SwaggerModule.createDocument(nest, new DocumentBuilder().build())),
  );
  const options = { strict: false, validateSchema: false, code: { optimize: false } };
  const ajv = addFormats(new Ajv({ ...options, formats: { xml: true, decimal: /^-?\d+(\.\d+)?$/ } }));
  ajv.addSchema({ components }, 'api');
  const validators = new Map();

  /** Why a value does not fit a schema of the document, or `undefined` if it does. */
  function misfit(schema, value) {
    const text = JSON.stringify(schema).replaceAll('"#/', '"api#/');
    if (!validators.has(text)) validators.set(text, ajv.compile(JSON.parse(text)));
    const fits = validators.get(text);
    return fits(value) ? undefined : ajv.errorsText(fits.errors);
  }

  function operation(method, url) {
    const [, first, ...rest] = url.split('?')[0].split('/');
    const template = Object.keys(paths).find((path) =>
      rest.length ? path.startsWith(`/${first}/`) : path === `/${first}`,
    );
    return paths[template]?.[method.toLowerCase()];
  }

  return {
    misfit,
    operation,

    /** The object that a list route's POST and its rows' PUT take. */
    requestOf(path) {
      const { $ref } = operation('PUT', `${path}/key`).requestBody.content['application/json'].schema;
      return components.schemas[$ref.split('/').at(-1)];
    },

    /** Why an answer is not one that the document describes, or `undefined` if it is. */
    misfitAnswer(method, url, { status, body }) {
      const response = operation(method, url)?.responses[status];
      const schema = response?.content?.['application/json'].schema;
      if (!response || !schema !== (body === undefined)) return `${status} is not described`;
      return schema && misfit(schema, body);
    },
  };
}
