import { describe, expect, test } from 'vitest';
import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import {
  ApiBody,
  ApiExtraModels,
  ApiOkResponse,
  ApiProperty,
  DocumentBuilder,
  SwaggerModule,
} from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import {
  AllowAny,
  Ctx,
  ModelSerializer,
  Permissions,
  Serialize,
  SerializerPipe,
  ValidBody,
} from 'nest-serializers';
import { startApp, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { saidAtStart } from '../support/declare.js';
import { dto, viewset } from '../writes/support.js';

const db = useDatabase();
class TagDto extends ModelSerializer(models.Tag, { fields: ['id', 'label'] }) {}
class AuthorDto extends ModelSerializer(models.Author, { fields: ['name'] }) {}

describe("a DTO in swagger's own decorators", () => {
  class PublisherDto extends ModelSerializer(models.Publisher, { fields: ['name'] }) {}
  class Wrapper {
    @ApiProperty({ type: TagDto }) tag;
  }

  @Controller('plain')
  @ApiExtraModels(PublisherDto)
  class Plain {
    @Get('tag') @ApiOkResponse({ type: TagDto, description: 'One.' }) tag() {}
    @Get('authors') @ApiOkResponse({ type: [AuthorDto] }) authors() {}
    @Get('wrapped') @ApiOkResponse({ type: Wrapper }) wrapped() {}
    @Post() @ApiBody({ type: TagDto }) create() {}
  }

  const app = useApp({ db, controllers: [viewset('tags', TagDto), Plain] });
  const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

  test.each(['first', 'second'])('has our schema in the %s document', () => {
    const { paths, components } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
    const schemaOf = ({ content }) => content['application/json'].schema;
    const fieldsOf = (name) => Object.keys(components.schemas[name].properties);
    expect(['TagDto', 'TagDtoRequest', 'AuthorDto', 'PublisherDto'].map(fieldsOf)).toEqual([
      ['id', 'label'],
      ['label'],
      ['name'],
      ['name'],
    ]);
    expect(paths['/plain/tag'].get.responses[200].description).toBe('One.');
    expect(schemaOf(paths['/plain/tag'].get.responses[200])).toEqual(ref('TagDto'));
    expect(schemaOf(paths['/plain/authors'].get.responses[200])).toEqual({
      type: 'array',
      items: ref('AuthorDto'),
    });
    expect(schemaOf(paths['/plain'].post.requestBody)).toEqual(ref('TagDtoRequest'));
  });
});

test("start-up warns of a DTO under Nest's own @Body and @Query", async () => {
  @Controller()
  class Plain {
    @Post('a') create(@Body() _dto: TagDto) {}
    @Get('b') find(@Query() _dto: TagDto) {}
    @Post('c') piped(@Body(SerializerPipe(TagDto)) _dto: TagDto) {}
    @Post('d') valid(@ValidBody(TagDto) _dto: TagDto) {}
  }
  const said = await saidAtStart({ db, controllers: [Plain] });
  expect(said).toMatch(/Plain\.create: .*@ValidBody\(TagDto\)/);
  expect(said).toMatch(/Plain\.find: .*@ValidQuery\(TagDto\)/);
  expect(said).not.toMatch(/piped|Plain\.valid/);
});

describe('without the module', () => {
  const handling = (decorate) => {
    @Controller()
    class Plain {
      @Post() handle() {}
    }
    decorate(Plain.prototype, 'handle', Object.getOwnPropertyDescriptor(Plain.prototype, 'handle'));
    return Plain;
  };

  test.each([
    ['a viewset', viewset('tags', TagDto)],
    ['@Serialize', handling(Serialize(TagDto))],
    ['@Permissions', handling(Permissions(AllowAny))],
    ['@ValidBody', handling((target, key) => ValidBody(TagDto)(target, key, 0))],
    ['a pipe', handling((target, key) => Body(SerializerPipe(TagDto))(target, key, 0))],
    ['@Ctx', handling((target, key) => Ctx()(target, key, 0))],
  ])('the stock unit test of %s passes, and its app says what to import', async (_, controller) => {
    const module = await Test.createTestingModule({ controllers: [controller] }).compile();
    expect(module.get(controller)).toBeInstanceOf(controller);
    await expect(module.createNestApplication().init()).rejects.toThrow('Add SerializersModule.forRoot(');
  });
});

test('a mock in place of the client is told what to use', async () => {
  const prisma = { tag: { findMany: () => [] } };
  expect(await saidAtStart({ prisma, controllers: [viewset('tags', TagDto)] })).toContain(
    'give it a real client',
  );
});

test('without a client, a model DTO does all that needs no query', async () => {
  const app = await startApp({});
  try {
    const books = app.of(dto(models.Book, ['price']));
    expect(await books.validate({ price: '1.50' })).toMatchObject({ valid: true });
    expect(await books.validate({ price: 'dear' })).toMatchObject({ valid: false });
    expect(await books.serialize({ price: 2 })).toEqual({ price: '2.00' });
    await expect(app.of(TagDto).validate({ label: 'a' })).rejects.toThrow('needs the database');
  } finally {
    await app.close();
  }
});
