import { describe, expect, test } from 'vitest';
import { Body, Controller, Get, Patch, Post } from '@nestjs/common';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiExcludeEndpoint,
  ApiOkResponse,
  ApiOperation,
  ApiQuery,
} from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Type } from 'class-transformer';
import { ArrayMaxSize, IsEmail, IsEnum, IsInt, IsOptional, IsString, Length, Min } from 'class-validator';
import {
  MethodField,
  pageNumber,
  Serialize,
  SerializerField,
  SerializerPipe,
  standardSchema,
  ValidBody,
  ValidQuery,
} from 'nest-serializers';
import { jsonOf, listOf, ref, useDocument } from './document.js';

const colour = { parse: String, format: String, schema: { type: 'string', format: 'colour' } };

class PlaceDto {
  @SerializerField({ type: 'string' }) city;
}

class FieldsDto {
  @SerializerField({ type: 'string', minLength: 2, maxLength: 9, label: 'Name', helpText: 'In full.' }) name;
  @SerializerField({ type: 'integer', min: 1, max: 5, default: 3 }) stars;
  @SerializerField({ choices: ['a', 'b'], allowNull: true }) default;
  @SerializerField({ type: 'list', child: { type: 'float', min: 0, allowNull: true }, maxLength: 2 }) marks;
  @SerializerField({ type: 'email', allowBlank: true, required: false }) email;
  @SerializerField({ type: colour }) colour;
  @SerializerField({ type: 'string', writeOnly: true }) pin;
  @SerializerField({ serializer: () => PlaceDto, helpText: 'Where.' }) place;

  @MethodField({ type: 'date' })
  today() {}
}

class SearchDto {
  @SerializerField({ type: 'integer', min: 1 }) near;
  @SerializerField({ serializer: () => PlaceDto, required: false }) place;
}

class ScanDto {
  @SerializerField({ type: 'file' }) scan;
}

enum Size {
  Small = 's',
  Large = 'l',
}

class BroughtDto {
  @IsEmail() email;
  @IsOptional() @IsString() @Length(2, 5) nick;
  @Type(() => Number) @IsInt() @Min(18) age;
  @IsEnum(Size) size = Size.Small;
  @IsString({ each: true }) @ArrayMaxSize(3) tags;
}

@Controller()
class Handlers {
  @Post('fields') @Serialize(FieldsDto, { many: false }) create(@ValidBody(FieldsDto) _data) {}
  @Patch('fields') patch(@ValidBody(PlaceDto, { partial: true, many: true }) _data) {}
  @Get('typed') @Serialize(PlaceDto) typed(@ValidQuery(SearchDto) _query): object[] {
    return [];
  }
  @Get('either') @Serialize(PlaceDto) async either() {}
  @Get('paged') @Serialize(PlaceDto, { page: pageNumber() }) paged() {}
  @Post('piped') piped(@Body(SerializerPipe(PlaceDto)) _data) {}
  @Post('standard') standard(@Body({ schema: standardSchema(PlaceDto) }) _data) {}
  @Post('scans') scan(@ValidBody(ScanDto) _data) {}
  @Post('brought') brought(@ValidBody(BroughtDto) _data: BroughtDto) {}
  @Get('plain') plain() {}

  @Post('own')
  @ApiOperation({ summary: 'Mine', deprecated: true })
  @ApiBody({ schema: { type: 'string' } })
  @ApiCreatedResponse({ schema: { type: 'number' } })
  @ApiQuery({ name: 'fields', description: 'My words.' })
  @Serialize(PlaceDto)
  own(@ValidBody(PlaceDto) _data) {}

  @Get('described')
  @ApiOkResponse({ description: 'A place.' })
  @Serialize(PlaceDto, { many: false })
  described() {}

  @Get('hidden') @ApiExcludeEndpoint() @Serialize(PlaceDto) hidden() {}
}

describe('hand-written routes', () => {
  const document = useDocument({ controllers: [Handlers] });
  const operation = (route) => document.paths[route.split(' ')[1]][route.split(' ')[0]];

  test('make a valid document', async () => {
    expect(await new Validator().validate(document)).toEqual({ valid: true });
  });

  test('a request has constraints, defaults and write-only fields', () => {
    expect(document.components.schemas.FieldsDtoRequest).toEqual({
      type: 'object',
      properties: {
        name: { type: 'string', minLength: 2, maxLength: 9, title: 'Name', description: 'In full.' },
        stars: { type: 'integer', minimum: 1, maximum: 5, default: 3 },
        default: { type: 'string', enum: ['a', 'b', null], nullable: true },
        marks: { ...listOf({ type: 'number', minimum: 0, nullable: true }), maxItems: 2 },
        email: {
          type: 'string',
          anyOf: [
            { type: 'string', format: 'email' },
            { type: 'string', maxLength: 0 },
          ],
        },
        colour: colour.schema,
        pin: { type: 'string', minLength: 1 },
        place: { description: 'Where.', allOf: [ref('PlaceDtoRequest')] },
      },
      required: ['name', 'default', 'marks', 'colour', 'pin', 'place'],
    });
  });

  test('a response has read-only fields, and no bounds that stored data may break', () => {
    expect(document.components.schemas.FieldsDto).toEqual({
      type: 'object',
      properties: {
        name: { type: 'string', title: 'Name', description: 'In full.' },
        stars: { type: 'integer' },
        default: { type: 'string', enum: ['a', 'b', null], nullable: true },
        marks: listOf({ type: 'number', nullable: true }),
        email: { type: 'string' },
        colour: colour.schema,
        place: { description: 'Where.', allOf: [ref('PlaceDto')] },
        today: { type: 'string', format: 'date' },
      },
      required: ['name', 'stars', 'default', 'marks', 'colour', 'place', 'today'],
    });
  });

  test("class-validator's constraints describe a request", () => {
    expect(document.components.schemas.BroughtDtoRequest).toEqual({
      type: 'object',
      properties: {
        email: { type: 'string', format: 'email' },
        nick: { type: 'string', minLength: 2, maxLength: 5, nullable: true },
        age: { type: 'integer', minimum: 18 },
        size: { enum: ['s', 'l'], default: 's' },
        tags: { ...listOf({ type: 'string' }), maxItems: 3 },
      },
      required: ['age', 'email', 'tags'],
    });
  });

  test.each([
    ['post /fields', ref('FieldsDtoRequest')],
    ['patch /fields', listOf(ref('PatchedPlaceDtoRequest'))],
    ['post /piped', ref('PlaceDtoRequest')],
    [
      'post /standard',
      { type: 'object', properties: { city: { type: 'string', minLength: 1 } }, required: ['city'] },
    ],
    ['post /brought', ref('BroughtDtoRequest')],
    ['post /own', { type: 'string' }],
  ])('the body of %s', (route, schema) => {
    expect(jsonOf(operation(route).requestBody)).toEqual(schema);
  });

  test.each([
    ['post /fields', 201, ref('FieldsDto')],
    ['get /typed', 200, listOf(ref('PlaceDto'))],
    ['get /either', 200, { anyOf: [ref('PlaceDto'), listOf(ref('PlaceDto'))] }],
    ['get /paged', 200, ref('PaginatedPlaceDto')],
    ['post /own', 201, { type: 'number' }],
    ['get /described', 200, ref('PlaceDto')],
    ['post /fields', 400, { anyOf: [ref('ValidationErrors'), ref('ErrorDetail')] }],
  ])('the answer of %s with %d', (route, status, schema) => {
    expect(jsonOf(operation(route).responses[status])).toEqual(schema);
  });

  test('@ValidQuery gives a parameter for each field, with dots for nested ones', () => {
    expect(operation('get /typed').parameters.slice(0, 2)).toEqual([
      { name: 'near', in: 'query', required: true, schema: { type: 'integer', minimum: 1 } },
      { name: 'place.city', in: 'query', required: false, schema: { type: 'string', minLength: 1 } },
    ]);
  });

  test('a file is offered as multipart first', () => {
    expect(Object.keys(operation('post /scans').requestBody.content)[0]).toBe('multipart/form-data');
    expect(document.components.schemas.ScanDtoRequest.properties).toEqual({
      scan: { type: 'string', format: 'binary', example: '' },
    });
  });

  test("the app's own decorators win", () => {
    const own = operation('post /own');
    expect(own).toMatchObject({ summary: 'Mine', deprecated: true });
    expect(own.parameters.filter(({ name }) => name === 'fields')).toMatchObject([
      { description: 'My words.' },
    ]);
    expect(operation('get /described').responses[200].description).toBe('A place.');
    expect(document.paths['/hidden']).toBeUndefined();
  });

  test('a route that uses nothing of ours is left alone', () => {
    expect(operation('get /plain').responses).toEqual({ 200: { description: '' } });
  });
});

describe('under an envelope, with plain messages', () => {
  const document = useDocument({
    controllers: [Handlers],
    options: { envelope: true, errorFormat: 'messages' },
  });

  test('results and errors are wrapped', () => {
    const { responses } = document.paths['/fields'].post;
    expect(jsonOf(responses[201])).toEqual({
      type: 'object',
      properties: { code: { type: 'number' }, data: ref('FieldsDto') },
      required: ['code', 'data'],
    });
    expect(jsonOf(responses[415]).properties).toEqual({
      code: { type: 'number' },
      message: { type: 'string' },
      errors: ref('ErrorDetail'),
    });
    expect(document.components.schemas.ErrorDetail.properties).toEqual({ detail: { type: 'string' } });
  });
});
