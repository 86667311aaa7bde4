import { importLine, listText, literal } from './code.js';
import type { Resource } from './resource.js';

const namesLine = (key: string, names: readonly string[]): string =>
  names.length ? `  ${listText(`${key}: `, names.map(literal), '  ')},\n` : '';

/** The file of a resource's DTO. `models` is the specifier of the generated models. */
export function dtoText({ model, names, fields, extra, secrets }: Resource, models: string): string {
  const note = secrets.length ? `// Left out as secret: ${secrets.join(', ')}.\n` : '';
  const options = extra.map(([field, option]) => `    ${field}: { ${option}: true },\n`).join('');
  return `${importLine(['ModelSerializer'], 'nest-serializers')}
${importLine(['models'], models)}

${note}export class ${names.dto} extends ModelSerializer(models.${model.name}, {
${namesLine('fields', fields)}${options && `  extra: {\n${options}  },\n`}}) {}
`;
}

/** The file of a resource's controller. `dto` is the specifier of its DTO. */
export function controllerText(resource: Resource, dto: string): string {
  const { names, permission, actions, search, filter } = resource;
  const base = resource.isReadOnly ? 'ReadOnlyModelViewSet' : 'ModelViewSet';
  const options = [
    `  permissions: [${permission}],\n`,
    actions ? `  // ${actions.because}\n${namesLine('actions', actions.names)}` : '',
    namesLine('search', search),
    namesLine('ordering', search),
    namesLine('filter', filter),
  ];
  return `${importLine(['Controller'], '@nestjs/common')}
${importLine([permission, base], 'nest-serializers')}
${importLine([names.dto], dto)}

@Controller(${literal(names.route)})
export class ${names.controller} extends ${base}(${names.dto}, {
${options.join('')}}) {}
`;
}

/** The tests of a resource. They run on the app's own database, so none of them writes. */
function testsOf({ names, permission, actions, isReadOnly }: Resource): string[] {
  const route = literal(`/${names.route}`);
  const test = (title: string, lines: string): string => `  it('${title}', async () => {\n${lines}\n  });`;
  const call = (method: string, status: number): string =>
    `request(app.getHttpServer())\n      .${method}(${route})\n      .expect(${status});`;
  if (permission === 'IsAuthenticated') return [test('refuses a stranger', `    await ${call('get', 401)}`)];
  const lists = test(
    'lists a page of rows',
    `    const { body } = await ${call('get', 200)}\n    expect(body.results.length).toBeLessThanOrEqual(body.count);`,
  );
  if (permission === 'AllowAny' || isReadOnly || actions) return [lists];
  return [lists, test('refuses a write by a stranger', `    await ${call('post', 401)}`)];
}

/** The file of a resource's spec, for Jest or Vitest. `root` is the app's root module, at `specifier`. */
export function specText(resource: Resource, root: string, specifier: string): string {
  return `import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import request from 'supertest';
${importLine([root], specifier)}

describe(${literal(resource.names.controller)}, () => {
  let app: INestApplication;

  beforeAll(async () => {
    const module = await Test.createTestingModule({
      imports: [${root}],
    }).compile();
    app = await module.createNestApplication().init();
  });

  afterAll(() => app.close());

${testsOf(resource).join('\n\n')}
});
`;
}
