import { beforeAll } from 'vitest';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { useApp } from '../support/app.js';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const listOf = (items) => ({ type: 'array', items });
export const jsonOf = ({ content }) => content['application/json'].schema;

/** The document of an app, as its clients get it. */
export function useDocument(parts) {
  const app = useApp(parts);
  const document = {};
  beforeAll(() => {
    const made = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
    Object.assign(document, JSON.parse(JSON.stringify(made)));
  });
  return document;
}
