import { beforeAll, describe, expect, test } from 'vitest';
import { BadRequestException, Controller, Get, Post, UnauthorizedException, UseGuards } from '@nestjs/common';
import { Action, ApiError, ModelViewSet, Serialize, ValidBody } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { useDatabase } from '../support/database.js';
import { BookDto, fillLibrary } from './library.js';

const throwing = (error) => ({
  canActivate() {
    throw error;
  },
});

@Controller('books')
class BooksController extends ModelViewSet(BookDto, { export: ['ndjson'], filter: ['id'] }) {
  @Action({ detail: false })
  @UseGuards(throwing(new UnauthorizedException('The token has expired.')))
  guarded() {}

  @Action({ detail: false })
  @UseGuards(throwing(new Error('A private detail.')))
  brokenGuard() {}

  @Action({ detail: false })
  crash() {
    throw new Error('A private detail.');
  }

  @Action({ detail: false })
  custom() {
    throw new BadRequestException({ reason: 'mine' });
  }

  @Action({ detail: false })
  closed() {
    throw new ApiError(423, 'Closed.', 'closed');
  }
}

@Controller('by-hand')
class ByHandController {
  @Get()
  @Serialize(BookDto)
  one() {
    return { id: 7, title: 'Made up', authorId: 1 };
  }

  @Post()
  receive(@ValidBody(BookDto, { partial: true }) data) {
    return data;
  }

  @Get('foreign')
  foreign() {
    return { plain: true };
  }

  @Get('foreign-error')
  foreignError() {
    throw new BadRequestException('No.');
  }
}

const db = useDatabase();
const withEnvelope = (envelope, more) =>
  useApp(() => ({
    db,
    controllers: [BooksController, ByHandController],
    options: { envelope, errorFormat: 'messages', ...more },
  }));
const failure = (code, message, errors = { detail: message }) => ({ code, message, errors });
beforeAll(() => fillLibrary(db));

describe('envelope: true', () => {
  const app = withEnvelope(true);
  const page = { count: 1, next: null, previous: null, results: [{ id: 1 }] };
  const blank = 'Blank text is not allowed here.';

  test.each([
    ['GET /books/1?fields=id', undefined, 200, { code: 0, data: { id: 1 } }],
    ['GET /books?id=1&fields=id', undefined, 200, { code: 0, data: page }],
    ['POST /books?fields=id', { title: 'Stew', author: 1 }, 201, { code: 0, data: { id: 5 } }],
    ['GET /by-hand?fields=id', undefined, 200, { code: 0, data: { id: 7 } }],
    ['POST /by-hand', { title: 'Stew' }, 201, { code: 0, data: { title: 'Stew' } }],
    ['POST /by-hand', { title: '' }, 400, failure(400, blank, { title: [blank] })],
    ['GET /by-hand?omit=x', undefined, 400, expect.objectContaining({ code: 400 })],
    ['GET /books/99', undefined, 404, failure(404, 'Nothing was found here.')],
    ['PUT /books', undefined, 405, failure(405, 'PUT is not allowed here.')],
    ['GET /books/guarded', undefined, 401, failure(401, 'The token has expired.')],
    ['GET /books/crash', undefined, 500, failure(500, 'Something went wrong on the server.')],
    ['GET /books/brokenGuard', undefined, 500, { statusCode: 500, message: 'Internal server error' }],
    ['DELETE /books/4', undefined, 204, undefined],
    ['GET /by-hand/foreign', undefined, 200, { plain: true }],
    ['GET /by-hand/foreign-error', undefined, 400, { statusCode: 400, message: 'No.', error: 'Bad Request' }],
  ])('%s with %j is a %i', async (request, input, status, body) => {
    const answer = await app.send(...request.split(' '), input);
    expect([answer.status, answer.body]).toEqual([status, body]);
  });

  test('leaves an export alone', async () => {
    expect((await app.get('/books?id=1&fields=id&format=ndjson')).text).toBe('{"id":1}\n');
  });
});

describe("an envelope of the app's own", () => {
  const app = withEnvelope(
    {
      result: (data, ctx) => ({ action: ctx.action, data }),
      error: ({ status, code, message }) => ({ status, code, message }),
    },
    { messages: { zh: { closed: '已打烊。' } } },
  );

  test('is given the result, or a report in the language of the request', async () => {
    expect((await app.get('/books/1?fields=id')).body).toEqual({ action: 'retrieve', data: { id: 1 } });
    const { body } = await app.get('/books/closed', { 'accept-language': 'zh' });
    expect(body).toEqual({ status: 423, code: 'closed', message: '已打烊。' });
  });
});

describe('without an envelope', () => {
  const app = withEnvelope(false);

  test.each([
    ['/books/guarded', { detail: 'The token has expired.' }],
    ['/books/custom', { reason: 'mine' }],
    ['/books/crash', { statusCode: 500, message: 'Internal server error' }],
  ])('%s gives %j', async (path, body) => {
    expect((await app.get(path)).body).toEqual(body);
  });
});
