import { beforeEach, describe, expect, test } from 'vitest';
import { Controller, Get, Header, HttpCode, Inject, Param, Query, Scope, UseGuards } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import {
  Action,
  ModelSerializer,
  ModelViewSet,
  ReadOnlyModelViewSet,
  SerializerField,
} from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { AuthorDto, BookDto, fillLibrary, idsOf, outcome } from './library.js';

class NeedsKey {
  canActivate(context) {
    return context.switchToHttp().getRequest().headers.key === 'open';
  }
}

class TitleDto extends ModelSerializer(models.Book, { fields: ['id', 'title'] }) {}
class PriceDto extends ModelSerializer(models.Book, { fields: ['price'] }) {}
class VoteDto {
  @SerializerField({ type: 'integer', max: 5 }) stars;
}

@Controller('books')
class BooksController extends ModelViewSet(BookDto, { bulk: true, ordering: ['title'] }) {
  constructor(@Inject('SHOP') shop) {
    super();
    this.shop = shop;
  }

  @Header('Cache-Control', 'no-store')
  async list(ctx) {
    return { ...(await super.list(ctx)), shop: this.shop };
  }

  async retrieve(@Param('id') id, ctx, @Query('note') note) {
    return { ...(await super.retrieve(ctx)), asked: [id, note] };
  }

  @UseGuards(NeedsKey)
  @HttpCode(200)
  async destroy(ctx) {
    await super.destroy(ctx);
    return { gone: true };
  }

  @Get('stats')
  stats() {
    return { shop: this.shop };
  }

  @Action({ detail: false, path: 'on-sale', serializer: PriceDto })
  onSale(ctx) {
    return this.getList(ctx, { status: 'PUBLISHED' });
  }

  @Action({ detail: true, method: ['get', 'put'], serializer: PriceDto })
  async price(ctx) {
    const instance = await this.getObject(ctx);
    if (ctx.request.method === 'GET') return instance;
    return this.getSerializer(ctx).save(await this.getData(ctx, { instance }), { instance, context: ctx });
  }

  @Action({ detail: true, method: 'post', serializer: VoteDto })
  vote(ctx) {
    return this.getData(ctx);
  }

  @Action({ detail: true, serializer: AuthorDto })
  async writer(ctx) {
    return ctx.db.author.findUnique({ where: { id: (await this.getObject(ctx)).authorId } });
  }

  @Action({ detail: true })
  links(ctx) {
    return { action: ctx.action, price: ctx.reverse('book-price', { id: ctx.params.id }) };
  }
}

@Controller('authors')
class AuthorsController extends ReadOnlyModelViewSet(AuthorDto) {
  retrieve(ctx) {
    return this.getObject(ctx);
  }

  @Action({ detail: false })
  raw(ctx) {
    return ctx.db.author.findMany({ take: 1 });
  }

  @Action({ detail: false })
  selected(ctx) {
    return ctx.db.author.findFirst({ select: { id: true, password: true } });
  }

  @Action({ detail: false })
  extended(ctx) {
    return ctx.db.author.findFirst().then((author) => ({ ...author, score: 1 }));
  }
}

class Counted extends ReadOnlyModelViewSet(TitleDto, { name: 'perRequest' }) {
  @Get('ping')
  ping() {
    return { ok: true };
  }
}

@Controller({ path: 'per-request', scope: Scope.REQUEST })
@UseGuards(NeedsKey)
class PerRequestController extends Counted {
  constructor(@Inject(REQUEST) request) {
    super();
    this.authorId = Number(request.headers.author);
  }

  scope() {
    return { authorId: this.authorId };
  }
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [BooksController, AuthorsController, PerRequestController],
  providers: [{ provide: 'SHOP', useValue: 'Corner' }],
}));
const KEY = { key: 'open' };
beforeEach(() => fillLibrary(db));

describe('an overridden action', () => {
  test("keeps its route, and has its decorators and the constructor's dependencies", async () => {
    const { body, headers } = await app.get('/books');
    expect([body.count, body.shop, headers.get('cache-control')]).toEqual([4, 'Corner', 'no-store']);
  });

  test("takes Nest's parameters around ctx", async () => {
    expect((await app.get('/books/1?note=hi&fields=id')).body).toEqual({ id: 1, asked: ['1', 'hi'] });
  });

  test('has its guard on the bulk route too', async () => {
    expect(outcome(await app.delete('/books/1'))).toEqual([403, { detail: 'permission_denied' }]);
    expect((await app.delete('/books', [1])).status).toBe(403);
    expect(outcome(await app.delete('/books/1', undefined, KEY))).toEqual([200, { gone: true }]);
  });

  test('cannot have a second route', async () => {
    @Controller('twice')
    class TwiceController extends ModelViewSet(BookDto) {
      @Get()
      list(ctx) {
        return super.list(ctx);
      }
    }
    expect(await startupError({ db, controllers: [TwiceController] })).toContain(
      'Remove the route decorator',
    );
  });
});

test("a viewset can be request-scoped, under a class's guard", async () => {
  expect((await app.send('OPTIONS', '/per-request')).status).toBe(403);
  expect(idsOf(await app.get('/per-request', { ...KEY, author: '1' }))).toEqual([1, 2]);
  expect(idsOf(await app.get('/per-request', { ...KEY, author: '2' }))).toEqual([3]);
});

test('a plain route, own or inherited, is not taken for a key', async () => {
  expect((await app.get('/books/stats')).body).toEqual({ shop: 'Corner' });
  expect((await app.get('/per-request/ping', KEY)).body).toEqual({ ok: true });
});

describe('@Action', () => {
  test('lists with its own DTO, and with the order and the pages of the viewset', async () => {
    const { body } = await app.get('/books/on-sale?ordering=-title&page_size=1');
    expect([body.count, body.results]).toEqual([2, [{ price: '5.00' }]]);
  });

  test('serves several methods', async () => {
    expect((await app.put('/books/1/price', { price: 'x' })).codes).toEqual({ price: ['invalid'] });
    expect(outcome(await app.put('/books/1/price', { price: 3 }))).toEqual([200, { price: '3.00' }]);
    expect((await app.get('/books/1/price')).body).toEqual({ price: '3.00' });
  });

  test('refuses a bad shape before it writes', async () => {
    expect((await app.put('/books/1/price?fields=nope', { price: 3 })).status).toBe(400);
    expect((await app.get('/books/1/price')).body).toEqual({ price: '10.50' });
  });

  test('takes a plain DTO, or that of another model', async () => {
    expect((await app.post('/books/1/vote', { stars: '4', more: 1 })).body).toEqual({ stars: 4 });
    expect((await app.get('/books/1/writer')).body).toEqual({ id: 1, name: 'Ann', rank: 2 });
  });

  test('names its route and its action', async () => {
    expect((await app.get('/books/2/links')).body).toEqual({
      action: 'links',
      price: `${app.url}/books/2/price`,
    });
  });

  test.each([
    ['GET', '/books/1/vote'],
    ['POST', '/books/on-sale'],
  ])('answers %s %s with 405', async (method, path) => {
    expect(outcome(await app.send(method, path))).toEqual([405, { detail: 'method_not_allowed' }]);
  });

  test('cannot be named like a built-in action', async () => {
    @Controller('clash')
    class ClashController extends ModelViewSet(BookDto) {
      @Action({ detail: true })
      metadata() {}
    }
    expect(await startupError({ db, controllers: [ClashController] })).toContain("say path: 'metadata'");
  });

  test('describes its own DTO to OPTIONS', async () => {
    const { body, headers } = await app.send('OPTIONS', '/books/1/vote');
    expect([headers.get('allow'), body.name, body.actions]).toEqual([
      'POST, OPTIONS',
      'Book vote',
      {
        POST: { stars: { type: 'integer', required: true, read_only: false, label: 'Stars', max_value: 5 } },
      },
    ]);
    expect((await app.send('OPTIONS', '/books/99/vote')).body.actions).toBeUndefined();
    expect((await app.send('OPTIONS', '/books/on-sale')).headers.get('allow')).toBe('GET, HEAD, OPTIONS');
  });
});

test.each(['/authors/1', '/authors/raw', '/authors/selected', '/authors/extended'])(
  'a row that %s returns as it is goes through the DTO',
  async (path) => {
    expect([(await app.get(path)).body].flat()).toEqual([{ id: 1, name: 'Ann', rank: 2 }]);
  },
);
