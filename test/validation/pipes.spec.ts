import { describe, expect, test } from 'vitest';
import {
  Body,
  Controller,
  Get,
  NotFoundException,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Query,
  ValidationPipe,
} from '@nestjs/common';
import {
  ModelViewSet,
  SerializerField,
  SerializerPipe,
  ValidateObject,
  ValidBody,
  ValidQuery,
} from 'nest-serializers';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';

class OrderDto {
  @SerializerField({ type: 'integer', min: 1 }) count;
  @SerializerField({ type: 'string', default: 'box' }) unit;
}

class SearchDto {
  @SerializerField({ type: 'integer', default: 1 }) page;
  @SerializerField({ type: 'list', child: { type: 'integer' }, required: false }) id;
  @SerializerField({ type: 'boolean', required: false }) open;
}

class WitnessDto {
  @ValidateObject() describe(_, { request, action, params }) {
    return { method: request.method, action, id: params.id };
  }
}

@Controller()
class OrdersController {
  @Post('valid') valid(@ValidBody(OrderDto) data) {
    return data;
  }
  @Post('typed') typed(@ValidBody(OrderDto) data: OrderDto) {
    return data;
  }
  @Post('piped') piped(@Body(SerializerPipe(OrderDto)) data: OrderDto) {
    return data;
  }
  @Post('part') part(@Body('order', SerializerPipe(OrderDto)) data) {
    return data;
  }
  @Post('many') many(@ValidBody(OrderDto, { many: true }) data: OrderDto[]) {
    return data;
  }
  @Patch('partial') partial(@ValidBody(OrderDto, { partial: true }) data) {
    return data;
  }
  @Post('witness/:id') witness(@Body(SerializerPipe(WitnessDto)) data) {
    return data;
  }
  @Get('search') search(@ValidQuery(SearchDto) query: SearchDto) {
    return query;
  }
  @Get('piped') pipedSearch(@Query(SerializerPipe(SearchDto)) query: SearchDto) {
    return query;
  }
  @Post('gone') gone(@ValidBody(SearchDto) _) {
    throw new NotFoundException();
  }
  @Get('plain/:id') plain(@Param('id', ParseIntPipe) id) {
    throw new NotFoundException(`No ${id}.`);
  }
  @Post('plain') echo(@Body() body) {
    return body;
  }
}

@Controller('tags')
class TagsController extends ModelViewSet(dtoOf(models.Tag, { fields: ['label'] }), { lookup: 'label' }) {}

const db = useDatabase();

describe.each([
  ['alone', () => undefined],
  [
    'under a global ValidationPipe',
    (nest) => nest.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true })),
  ],
  [
    'under a strict global ValidationPipe',
    (nest) =>
      nest.useGlobalPipes(
        new ValidationPipe({
          whitelist: true,
          transform: true,
          forbidNonWhitelisted: true,
          forbidUnknownValues: true,
        }),
      ),
  ],
])('%s', (_, configure) => {
  const app = useApp(() => ({ db, configure, controllers: [OrdersController, TagsController] }));
  const answer = async (...request) => {
    const { status, codes } = await app.send(...request);
    return [status, codes];
  };

  test.each(['/valid', '/typed', '/piped'])(
    '%s gives the handler validated data, or the client every error',
    async (path) => {
      expect(await answer('POST', path, { count: '2', other: 1 })).toEqual([201, { count: 2, unit: 'box' }]);
      expect(await answer('POST', path, new URLSearchParams({ count: '2' }))).toEqual([
        201,
        { count: 2, unit: 'box' },
      ]);
      expect(await answer('POST', path, { count: 0, unit: '' })).toEqual([
        400,
        { count: ['min_value'], unit: ['blank'] },
      ]);
      expect(await answer('POST', path)).toEqual([400, { count: ['required'] }]);
    },
  );

  test.each(['/search', '/piped'])('%s validates the query string', async (path) => {
    expect(await answer('GET', path)).toEqual([200, { page: 1 }]);
    expect(await answer('GET', `${path}?page=&id=1&open=true`)).toEqual([
      200,
      { page: 1, id: [1], open: true },
    ]);
    expect(await answer('GET', `${path}?page=x&id=1&id=y`)).toEqual([
      400,
      { page: ['invalid'], id: { 1: ['invalid'] } },
    ]);
  });

  test.each([
    ['POST', '/part', { order: { count: 1 } }, 201, { count: 1, unit: 'box' }],
    ['POST', '/part', { order: {} }, 400, { count: ['required'] }],
    ['POST', '/many', [{ count: 1 }], 201, [{ count: 1, unit: 'box' }]],
    ['POST', '/many', [{ count: 1 }, {}], 400, { 1: { count: ['required'] } }],
    ['PATCH', '/partial', {}, 200, {}],
    ['POST', '/witness/7', {}, 201, { method: 'POST', action: 'witness', id: '7' }],
    ['POST', '/gone', {}, 404, { detail: 'not_found' }],
  ])('%s %s %j', async (method, path, body, ...expected) => {
    expect(await answer(method, path, body)).toEqual(expected);
  });

  test('a viewset reads its body', async () => {
    expect(await answer('POST', '/tags', { label: 'a', other: 1 })).toEqual([201, { label: 'a' }]);
    expect(await answer('PATCH', '/tags/a', { label: '' })).toEqual([400, { label: ['blank'] }]);
    expect(await answer('DELETE', '/tags/a')).toEqual([204, undefined]);
  });

  test.each([
    ['GET', '/plain/7', undefined, { statusCode: 404, error: 'Not Found', message: 'No 7.' }],
    [
      'GET',
      '/plain/x',
      undefined,
      { statusCode: 400, error: 'Bad Request', message: 'Validation failed (numeric string is expected)' },
    ],
    ['GET', '/nowhere', undefined, { statusCode: 404, error: 'Not Found', message: 'Cannot GET /nowhere' }],
    ['POST', '/plain', '{', expect.objectContaining({ statusCode: 400 })],
  ])("%s %s, which uses nothing of ours, keeps Nest's error", async (method, path, body, expected) => {
    expect((await app.send(method, path, body, { 'content-type': 'application/json' })).body).toEqual(
      expected,
    );
  });
});
