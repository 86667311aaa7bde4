import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { Controller, Get, Inject, Injectable, Module, UseGuards } from '@nestjs/common';
import {
  Action,
  AllowAny,
  and,
  IsAuthenticated,
  IsAuthenticatedOrReadOnly,
  ModelViewSet,
  not,
  or,
} from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { useDatabase } from '../support/database.js';
import { as, BookDto, controller, fillLibrary, outcome, signIn } from '../viewsets/library.js';

@Module({ providers: [{ provide: 'ADMINS', useValue: [3] }] })
class AdminsModule {}

@Injectable()
class IsAdmin {
  message = 'Admins only.';
  code = 'not_admin';

  constructor(@Inject('ADMINS') admins) {
    this.admins = admins;
  }

  async hasPermission(ctx) {
    return this.admins.includes(ctx.user?.id);
  }
}

class IsAuthor {
  code = 'not_author';

  async hasObjectPermission(ctx, book) {
    return book.authorId === ctx.user?.id;
  }
}

const IsDraft = { hasObjectPermission: (_ctx, book) => book.status === 'DRAFT' };

class SignInAsAnn {
  canActivate(context) {
    context.switchToHttp().getRequest().user = { id: 1 };
    return true;
  }
}

@Controller('by-action')
class ByActionController extends ModelViewSet(BookDto, {
  permissions: { list: [AllowAny], update: [IsAdmin], secret: [IsAdmin] },
}) {
  @Action({ detail: true, permissions: [IsAuthor] })
  peek(ctx) {
    return this.getObject(ctx);
  }

  @Get('plain')
  plain() {
    return { ok: true };
  }

  @Action({ detail: false })
  secret() {
    return { ok: true };
  }

  @Action({ detail: false })
  @UseGuards(SignInAsAnn)
  guarded(ctx) {
    return ctx.user;
  }
}

let asked = 0;
const books = (path, ...permissions) => controller(path, ModelViewSet(BookDto, { permissions, bulk: true }));
const db = useDatabase();
const app = useApp(() => ({
  db,
  imports: [AdminsModule],
  providers: [signIn],
  options: { permissions: [IsAuthenticated] },
  controllers: [
    controller('default', ModelViewSet(BookDto)),
    books('open'),
    books('readable', IsAuthenticatedOrReadOnly),
    books('own', IsAuthor),
    books('either', or(IsAdmin, and(IsAuthor, IsDraft))),
    books('others', IsAuthenticated, not(IsAuthor)),
    books('plebs', not(IsAdmin)),
    books('counted', { hasPermission: () => ++asked > 0 }, IsAuthor),
    ByActionController,
  ],
}));
const USERS = { nobody: null, ann: { id: 1 }, bob: { id: 2 }, admin: { id: 3 } };

describe('a permission', () => {
  beforeAll(() => fillLibrary(db));

  test.each([
    ['nobody', 'GET /default', 401, 'not_authenticated'],
    ['nobody', 'GET /default/99', 401, 'not_authenticated'],
    ['nobody', 'OPTIONS /default', 401, 'not_authenticated'],
    ['nobody', 'POST /default', 401, 'not_authenticated'],
    ['ann', 'GET /default', 200],
    ['nobody', 'GET /open', 200],
    ['nobody', 'GET /readable/1', 200],
    ['nobody', 'HEAD /readable', 200],
    ['nobody', 'PATCH /readable/1', 401, 'not_authenticated'],
    ['bob', 'PATCH /readable/1', 200],
    ['bob', 'GET /own', 200],
    ['ann', 'GET /own/1?fields=id', 200],
    ['bob', 'GET /own/1', 403, 'not_author'],
    ['bob', 'PUT /own/1', 403, 'not_author'],
    ['bob', 'DELETE /own/1', 403, 'not_author'],
    ['nobody', 'GET /own/1', 401, 'not_author'],
    ['bob', 'GET /own/99', 404, 'not_found'],
    ['admin', 'PATCH /either/1', 200],
    ['ann', 'PATCH /either/2', 200],
    ['ann', 'PATCH /either/1', 403, 'not_admin'],
    ['bob', 'PATCH /either/2', 403, 'not_admin'],
    ['ann', 'GET /others', 200],
    ['ann', 'GET /others/1', 403, 'permission_denied'],
    ['ann', 'GET /others/3', 200],
    ['ann', 'GET /plebs/1', 200],
    ['admin', 'GET /plebs', 403, 'permission_denied'],
    ['nobody', 'GET /by-action', 200],
    ['nobody', 'GET /by-action/1', 401, 'not_authenticated'],
    ['ann', 'PUT /by-action/1', 403, 'not_admin'],
    ['ann', 'PATCH /by-action/1', 403, 'not_admin'],
    ['ann', 'GET /by-action/1/peek', 200],
    ['bob', 'GET /by-action/1/peek', 403, 'not_author'],
    ['ann', 'GET /by-action/secret', 403, 'not_admin'],
    ['nobody', 'GET /by-action/plain', 401, 'not_authenticated'],
    ['ann', 'GET /by-action/plain', 200],
    ['nobody', 'GET /by-action/guarded', 200],
  ])('gives %s, for %s, a %i', async (user, request, status, ...[code]) => {
    const answer = await app.send(...request.split(' '), undefined, as(USERS[user]));
    expect([answer.status, answer.codes?.detail]).toEqual([status, code]);
  });

  test('speaks with its own message', async () => {
    const { body } = await app.put('/by-action/1', {}, as(USERS.ann));
    expect(body).toEqual({ detail: { message: 'Admins only.', code: 'not_admin' } });
  });

  test("with only a code, has the built-in message in the caller's language", async () => {
    const { body } = await app.get('/own/1', { ...as(USERS.bob), 'accept-language': 'zh' });
    expect(body).toEqual({ detail: { message: '你无权进行此操作。', code: 'not_author' } });
  });

  test('is asked before a broken body is reported', async () => {
    expect((await app.post('/default', '{', { 'content-type': 'application/json' })).status).toBe(401);
  });

  test('is asked once for a request, however many rows it has', async () => {
    await app.patch('/counted', [{ id: 1 }, { id: 2 }], as(USERS.ann));
    expect(asked).toBe(1);
  });
});

describe('in a bulk write', () => {
  beforeEach(() => fillLibrary(db));

  test.each([
    ['PATCH', [1, 3].map((id) => ({ id, title: 'Mine' }))],
    ['DELETE', [1, 3]],
  ])('one forbidden row refuses the whole %s', async (method, body) => {
    const before = await db.prisma.book.findMany();
    expect(outcome(await app.send(method, '/own', body, as(USERS.ann)))).toEqual([
      403,
      { detail: 'not_author' },
    ]);
    expect(await db.prisma.book.findMany()).toEqual(before);
  });

  test('permitted rows go through', async () => {
    expect((await app.delete('/own', [1, 2], as(USERS.ann))).status).toBe(204);
    expect(await db.prisma.book.count()).toBe(2);
  });
});

test.each([
  [[SignInAsAnn], 'Nest guards go in @UseGuards'],
  [[undefined], 'hasPermission or a hasObjectPermission'],
  [IsAuthenticated, 'permissions'],
  [{ destory: [IsAuthenticated] }, "Did you mean 'destroy'?"],
])('the app does not start with the permissions %p', async (permissions, message) => {
  const controllers = [controller('books', ModelViewSet(BookDto, { permissions }))];
  expect(await startupError({ db, controllers })).toContain(message);
});
