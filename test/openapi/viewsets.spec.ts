import { expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { ApiBearerAuth, ApiOperation, ApiQuery, ApiResponse, ApiTags } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import {
  Action,
  cursor,
  IsAuthenticated,
  limitOffset,
  ModelSerializer,
  ModelViewSet,
  ReadOnlyModelViewSet,
  SerializerField,
} from 'nest-serializers';
import { models, useDatabase } from '../support/database.js';
import { jsonOf, listOf, ref, useDocument } from './document.js';

class PublisherDto extends ModelSerializer(models.Publisher, { fields: ['id', 'name'] }) {}
class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['id', 'position', 'title', 'book'] }) {}
class BookDto extends ModelSerializer(models.Book, {
  fields: ['id', 'title', 'price', 'status', 'author', 'publisher', 'chapters'],
  extra: { publisher: { expand: () => PublisherDto }, chapters: { serializer: () => ChapterDto } },
}) {}
class TreeDto extends ModelSerializer(models.Category, {
  fields: ['name', 'children'],
  extra: { children: { serializer: () => TreeDto } },
}) {}
class ReasonDto {
  @SerializerField({ type: 'string' }) reason;
}

@Controller('books')
class Books extends ModelViewSet(BookDto, {
  filter: { status: ['exact', 'in'], 'author.name': ['icontains'], tags: ['exact'] },
  search: ['title'],
  ordering: ['price'],
  export: ['csv'],
  permissions: { destroy: [IsAuthenticated] },
  etag: true,
}) {
  @Action({ detail: true, method: 'post', serializer: ReasonDto })
  withdraw() {}

  @Action({ detail: false, many: true })
  recent() {}
}

@ApiTags('Houses')
@ApiBearerAuth()
@ApiResponse({ status: 404, description: 'No such house.' })
@Controller('publishers')
class Publishers extends ModelViewSet(PublisherDto, { bulk: true, pagination: limitOffset() }) {
  @ApiOperation({ summary: 'One house' })
  @ApiResponse({ status: 410, description: 'Closed.' })
  retrieve(ctx) {
    return super.retrieve(ctx);
  }
}

@ApiQuery({ name: 'omit', description: 'My words.' })
@Controller('feed')
class Feed extends ReadOnlyModelViewSet(PublisherDto, { name: 'feed', pagination: cursor() }) {}

@Controller('trees')
class Trees extends ModelViewSet(TreeDto, { pagination: false }) {}

const db = useDatabase();
const document = useDocument({ db, controllers: [Books, Publishers, Feed, Trees] });
const operation = (route) => document.paths[route.split(' ')[1]][route.split(' ')[0]];
const STATUS = { type: 'string', enum: ['DRAFT', 'PUBLISHED', 'ARCHIVED'] };

test('the document is valid', async () => {
  expect(await new Validator().validate(document)).toEqual({ valid: true });
});

test('a response has enums, decimals as text, and either form of a relation that expands', () => {
  expect(document.components.schemas.BookDto.properties).toEqual({
    id: { type: 'integer' },
    title: { type: 'string' },
    price: { type: 'string', format: 'decimal' },
    status: STATUS,
    author: { type: 'integer', description: 'Author, by id.', 'x-target': { model: 'Author', by: ['id'] } },
    publisher: {
      anyOf: [{ type: 'integer', nullable: true }, ref('PublisherDto')],
      description: 'Publisher, by id.',
      'x-target': { model: 'Publisher', by: ['id'] },
    },
    chapters: listOf(ref('ChapterDto')),
  });
});

test('a request requires what has no default, and a patch nothing', () => {
  const { BookDtoRequest: whole, PatchedBookDtoRequest: patch } = document.components.schemas;
  expect([whole.required, patch.required]).toEqual([['title', 'author'], undefined]);
  expect(Object.keys(patch.properties)).toEqual([
    'title',
    'price',
    'status',
    'author',
    'publisher',
    'chapters',
  ]);
});

test('a nested item may have its key, and is not asked for its parent', () => {
  const { properties, required } = document.components.schemas.ChapterDtoInBookDtoChaptersRequest;
  expect([Object.keys(properties), required]).toEqual([
    ['id', 'position', 'title'],
    ['position', 'title'],
  ]);
});

test.each([
  ['get /books', 200, ref('PaginatedBookDto')],
  ['get /books/recent', 200, ref('PaginatedBookDto')],
  ['post /books/{id}/withdraw', 200, ref('ReasonDto')],
  ['get /publishers', 200, ref('PaginatedPublisherDto')],
  ['get /feed', 200, ref('CursorPaginatedPublisherDto')],
  ['get /trees', 200, listOf(ref('TreeDto'))],
  ['post /publishers', 201, { anyOf: [ref('PublisherDto'), listOf(ref('PublisherDto'))] }],
  ['patch /publishers', 200, listOf(ref('PublisherDto'))],
])('the answer of %s', (route, status, schema) => {
  expect(operation(route).responses[status].content).toEqual({ 'application/json': { schema } });
});

test.each([
  ['put /books/{id}', ref('BookDtoRequest')],
  ['patch /books/{id}', ref('PatchedBookDtoRequest')],
  ['post /books/{id}/withdraw', ref('ReasonDtoRequest')],
  ['patch /publishers', listOf(ref('PatchedPublisherDtoItemRequest'))],
])('the body of %s', (route, schema) => {
  expect(jsonOf(operation(route).requestBody)).toEqual(schema);
});

test.each([
  [
    'get /books',
    'status status__in author__name__icontains tags search ordering page page_size format fields omit expand',
  ],
  ['get /publishers', 'limit offset fields omit'],
  ['get /feed', 'cursor page_size fields omit'],
  ['get /books/{id}', 'id fields omit expand If-None-Match'],
  ['delete /books/{id}', 'id If-Match'],
])('the parameters of %s', (route, names) => {
  expect(operation(route).parameters.map(({ name }) => name)).toEqual(names.split(' '));
});

test('a filter has the type of its column', () => {
  expect(operation('get /books').parameters.slice(0, 4)).toMatchObject([
    { description: 'Status', schema: STATUS },
    { description: 'Status is one of', schema: listOf(STATUS), explode: false },
    { description: 'Author name contains (any case)', schema: { type: 'string' } },
    { schema: listOf({ type: 'integer' }) },
  ]);
});

test.each([
  ['get /books/{id}', '200 304 400 404'],
  ['post /books', '201 400 413 415'],
  ['delete /books/{id}', '204 401 403 404 409 412'],
])('the statuses of %s', (route, statuses) => {
  expect(Object.keys(operation(route).responses)).toEqual(statuses.split(' '));
});

test('pages say what stands beside the results', () => {
  const { PaginatedPublisherDto: counted, CursorPaginatedPublisherDto: uncounted } =
    document.components.schemas;
  expect(counted.required).toEqual(['count', 'next', 'previous', 'results']);
  expect(uncounted.required).toEqual(['next', 'previous', 'results']);
});

test("the app's decorators apply, on the class and on an override", () => {
  const retrieve = operation('get /publishers/{id}');
  expect(retrieve).toMatchObject({
    summary: 'One house',
    tags: ['Houses'],
    security: [{ bearer: [] }],
    responses: { 404: { description: 'No such house.' }, 410: { description: 'Closed.' } },
  });
  expect(jsonOf(retrieve.responses[200])).toEqual(ref('PublisherDto'));
  expect(operation('get /feed').parameters.at(-1)).toMatchObject({ name: 'omit', description: 'My words.' });
});
