import { describe, expect, test } from 'vitest';
import { Catch, ConflictException, Controller, Get, HttpException, UseFilters } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Action, ApiError, IsAuthenticated, ModelViewSet, ValidationError } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { dto, useLibrary } from '../writes/support.js';

const db = useLibrary();
const Tag = dto(models.Tag, ['id', 'label']);

/** The filter that most apps have. */
@Catch()
class CatchAll {
  catch(error, host) {
    const isKnown = error instanceof HttpException;
    const body = { theirs: isKnown ? error.getResponse() : error.message, code: error.errorCode };
    host
      .switchToHttp()
      .getResponse()
      .status(isKnown ? error.getStatus() : 500)
      .send(body);
  }
}

function controllers(decorate = () => undefined) {
  @Controller('tags')
  class Tags extends ModelViewSet(Tag, { permissions: { destroy: [IsAuthenticated] } }) {
    @Action({ detail: false })
    clash() {
      throw new ConflictException('Taken.', { errorCode: 'E_TAKEN' });
    }

    @Action({ detail: false })
    crash() {
      throw new Error('Broken.');
    }
  }
  decorate(Tags);

  @Controller('plain')
  class Plain {
    @Get()
    refuse() {
      throw new ValidationError({ name: 'No.' });
    }
  }
  return [Tags, Plain];
}

const providers = [{ provide: APP_FILTER, useClass: CatchAll }];
const answerOf = ({ status, body }) => [status, body];
const REQUIRED = { label: [{ code: 'required', message: expect.any(String) }] };

test('our errors are HttpExceptions, and the classes that they were', () => {
  const error = new ValidationError({ name: 'No.' }, 'refused');
  expect([error instanceof HttpException, error instanceof ApiError, error.name]).toEqual([
    true,
    true,
    'ValidationError',
  ]);
  expect([error.getStatus(), error.getResponse(), error.message]).toEqual([
    400,
    { name: ['No.'] },
    'name: No.',
  ]);
  expect(new ApiError(423, 'Closed.').getResponse()).toEqual({ detail: 'Closed.' });
});

describe('a filter on a viewset', () => {
  const app = useApp({ db, controllers: controllers(UseFilters(CatchAll)) });

  test("gets our status, and our body in the caller's language", async () => {
    expect(answerOf(await app.post('/tags', {}))).toEqual([400, { theirs: REQUIRED, code: 'invalid' }]);
    const { status, body } = await app.get('/tags/9', { 'accept-language': 'zh' });
    expect([status, body.code, /\p{Script=Han}/u.test(body.theirs.detail.message)]).toEqual([
      404,
      'not_found',
      true,
    ]);
  });
});

describe('a global filter', () => {
  const app = useApp({
    db,
    controllers: controllers(),
    configure: (nest) => nest.useGlobalFilters(new CatchAll()),
  });

  test("gets a plain handler's error with its status, and none of a viewset's", async () => {
    expect(answerOf(await app.get('/plain'))).toEqual([400, { theirs: { name: ['No.'] }, code: 'invalid' }]);
    expect(answerOf(await app.post('/tags', {}))).toEqual([400, REQUIRED]);
  });

  test("leaves us to keep the errorCode of Nest's exceptions", async () => {
    expect((await app.get('/tags/clash')).body).toEqual({
      detail: { message: 'Taken.', code: 'E_TAKEN' },
      errorCode: 'E_TAKEN',
    });
  });
});

describe.each(['express', 'fastify'])('under handleErrors: false on %s', (platform) => {
  const options = { handleErrors: false, invalidStatus: 422, challenge: 'Basic realm="api"' };
  const app = useApp({ db, platform, providers, controllers: controllers(), options });
  const bare = useApp({ db, platform, controllers: controllers(), options });

  test.each([
    ['POST', '/tags', 422, 'invalid'],
    ['GET', '/plain', 422, 'invalid'],
    ['GET', '/tags/9', 404, 'not_found'],
    ['POST', '/tags/1', 405, 'method_not_allowed'],
    ['DELETE', '/tags/1', 401, 'not_authenticated'],
    ['GET', '/tags/clash', 409, 'E_TAKEN'],
    ['GET', '/tags/crash', 500, undefined],
  ])("the app's filter answers %s %s with %i", async (method, url, status, code) => {
    const answer = await app.send(method, url, method === 'POST' ? {} : undefined);
    expect(answerOf(answer)).toEqual([status, { theirs: expect.anything(), code }]);
    expect(answer.headers.get('www-authenticate')).toBe(status === 401 ? options.challenge : null);
  });

  test("Nest's own filter sends our body", async () => {
    expect(answerOf(await bare.post('/tags', {}))).toEqual([422, REQUIRED]);
  });
});

describe.each([
  [undefined, 'Bearer'],
  [false, null],
])('the challenge %s', (challenge, header) => {
  const app = useApp({ db, controllers: controllers(), options: { challenge } });

  test(`gives a 401 the header ${header}`, async () => {
    expect((await app.delete('/tags/1')).headers.get('www-authenticate')).toBe(header);
  });
});
