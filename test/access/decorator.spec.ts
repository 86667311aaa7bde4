import { expect, test } from 'vitest';
import { Controller, Get, UseGuards } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { AllowAny, IsAuthenticated, ModelViewSet, Permissions, Serializers } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { byHeader, saidAtStart } from '../support/declare.js';
import { dto, useLibrary, viewset } from '../writes/support.js';

const db = useLibrary();
const Tag = dto(models.Tag, ['id', 'label']);
const IsFirst = { hasPermission: (ctx) => ctx.user?.id === 1 };
const seen = [];
const ByModel = { hasPermission: (ctx) => seen.push([ctx.model, ctx.viewset.constructor, ctx.action]) };

@Permissions(IsFirst)
@Controller('reports')
class Reports {
  // The guard that signs the caller in comes after the decorator, as Nest orders them.
  @Get()
  @UseGuards(byHeader)
  all() {
    return { ok: true };
  }

  @Get('any')
  @UseGuards(byHeader)
  @Permissions(IsAuthenticated)
  any() {
    return { ok: true };
  }

  @Get('open')
  @Permissions(AllowAny)
  open() {
    return { ok: true };
  }
}

@Controller('tags')
@UseGuards(byHeader)
@Permissions(IsAuthenticated)
class Tags extends ModelViewSet(Tag, { permissions: { list: [AllowAny] } }) {
  @Permissions(IsFirst)
  update(ctx) {
    return super.update(ctx);
  }
}

const Authors = viewset('authors', dto(models.Author, ['name']));
const app = useApp({
  db,
  controllers: [Reports, Tags, Authors],
  options: { permissions: [ByModel], strict: true },
});

test.each([
  ['GET /reports', [401, 200, 403]],
  ['GET /reports/any', [401, 200, 200]],
  ['GET /reports/open', [200, 200, 200]],
  ['GET /tags', [200, 200, 200]],
  ['GET /tags/1', [401, 200, 200]],
  ['PUT /tags/1', [401, 200, 403]],
  ['PATCH /tags/1', [401, 200, 403]],
])('%s answers nobody, the first user and the second with %j', async (request, expected) => {
  const [method, url] = request.split(' ');
  const statusFor = async (user) =>
    (await app.send(method, url, method === 'GET' ? undefined : { label: 'red' }, user && { user })).status;
  expect([await statusFor(), await statusFor('1'), await statusFor('2')]).toEqual(expected);
});

test('one permission can go by the model and the viewset of any route', async () => {
  await app.get('/authors');
  expect(seen.map(([model, ...rest]) => [model === models.Author, ...rest])).toEqual([
    [true, Authors, 'list'],
  ]);
});

test('OpenAPI and the audit know of a plain handler', () => {
  const { paths } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
  expect(Object.keys(paths['/reports/any'].get.responses)).toEqual(['200', '401', '403']);
  expect(app.nest.get(Serializers).audit()).toMatch(/reports\/any[^]*?IsAuthenticated/);
});

test('a rule about rows on a plain handler, and a rule said twice, stop the app', async () => {
  @Controller('plain')
  class Plain {
    @Get()
    @Permissions({ hasObjectPermission: () => false })
    read() {}
  }
  const Twice = viewset('twice', Tag, { permissions: [AllowAny] });
  Permissions(IsFirst)(Twice);
  const said = await saidAtStart({ db, controllers: [Plain, Twice] });
  expect(said).toMatch(/Plain\.read: has a permission that only looks at rows/);
  expect(said).toMatch(/has both @Permissions and the option/);
});
