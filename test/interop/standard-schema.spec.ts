import { expect, test } from 'vitest';
import { Body, Controller, Get, Post, Query, StandardSchemaValidationPipe } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import {
  ModelSerializer,
  SerializerField,
  standardSchema,
  ValidateObject,
  ValidationError,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';

class TagDto extends ModelSerializer(models.Tag, { fields: ['label'] }) {}

class RangeDto {
  @SerializerField({ type: 'integer' }) from;
  @SerializerField({ type: 'integer', default: 10 }) to;
  @SerializerField({ serializer: () => TagDto, many: true, required: false }) tags;

  @ValidateObject()
  order({ from, to }) {
    if (from > to) throw new ValidationError('It runs backwards.', 'backwards');
  }
}

@Controller()
class Routes {
  @Post('wrapped')
  wrapped(@Body({ schema: standardSchema(TagDto) }) data) {
    return data;
  }

  @Post('bare')
  bare(@Body({ schema: TagDto }) data) {
    return data;
  }

  @Get('range')
  range(@Query({ schema: standardSchema(RangeDto) }) data) {
    return data;
  }

  @Post('part')
  part(@Body('range', { schema: standardSchema(RangeDto) }) data) {
    return data;
  }
}

const db = useDatabase();
const app = useApp({
  db,
  controllers: [Routes],
  configure: (nest) => nest.useGlobalPipes(new StandardSchemaValidationPipe()),
});

test.each(['wrapped', 'bare'])(
  "Nest's pipe validates with the %s class, in Nest's error shape",
  async (route) => {
    expect((await app.post(`/${route}`, { label: ` ${route} `, other: 1 })).body).toEqual({ label: route });
    await db.prisma.tag.create({ data: { label: route } });
    const { errors } = await app.of(TagDto).validate({ label: route });
    expect((await app.post(`/${route}`, { label: route })).body).toEqual({
      statusCode: 400,
      error: 'Bad Request',
      message: [`label: ${errors.label[0].message}`],
    });
  },
);

test('a request with no body lacks its fields', async () => {
  expect((await app.post('/bare')).body.message).toEqual([expect.stringMatching(/^label: /)]);
});

test('a query string, or a part of the body, is parsed into values', async () => {
  expect((await app.get('/range?from=2')).body).toEqual({ from: 2, to: 10 });
  expect((await app.post('/part', { range: { from: 11 } })).body.message).toEqual(['It runs backwards.']);
});

test('serializers.of(Dto) is a Standard Schema anywhere, with paths and codes', async () => {
  const standard = app.of(RangeDto)['~standard'];
  expect(standard).toMatchObject({ version: 1, vendor: 'nest-serializers' });
  expect(await standard.validate({ from: '1' })).toEqual({ value: { from: 1, to: 10 } });
  expect((await standard.validate({ tags: [{ label: 'new' }, {}] })).issues).toEqual([
    { path: ['from'], code: 'required', message: expect.any(String) },
    { path: ['tags', '1', 'label'], code: 'required', message: expect.any(String) },
  ]);
});

test('off a route, the class and its wrapper say what to use', async () => {
  expect(() => TagDto['~standard'].validate({})).toThrow('Use serializers.of(Dto)');
  await expect(standardSchema(TagDto)['~standard'].validate({})).rejects.toThrow('Use serializers.of(Dto)');
});

test('the routes are in the OpenAPI document', () => {
  const { paths, components } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
  const body = paths['/bare'].post.requestBody.content['application/json'].schema;
  expect(body).toMatchObject({ properties: { label: { type: 'string' } }, required: ['label'] });
  expect(paths['/range'].get.parameters).toMatchObject([
    { name: 'from', required: true },
    { name: 'to', required: false },
    { name: 'tags', schema: { items: { $ref: '#/components/schemas/TagDtoRequest' } } },
  ]);
  expect(components.schemas.TagDtoRequest).toEqual(body);
});
