import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import {
  AfterSerialize,
  cursor,
  MethodField,
  ModelSerializer,
  ModelViewSet,
  SerializerField,
} from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { walk } from '../support/pages.js';
import { loadSchema } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(`
  model User {
    id    Int    @id
    name  String
    nick  String
    /// @serializer({ writeOnly: true })
    pin   String
    card  String
    posts Post[] @relation("author")
    liked Post[] @relation("likes")
  }
  model Post {
    id       Int    @id
    title    String
    authorId Int
    author   User   @relation("author", fields: [authorId], references: [id])
    fans     User[] @relation("likes")
  }`);

const computing = (needs, compute) => ({
  needs: Object.fromEntries(needs.map((name) => [name, true])),
  compute,
});
const extend = (prisma) =>
  prisma
    .$extends({
      result: {
        user: {
          shout: computing(['name'], ({ name }) => name.toUpperCase()),
          pinLength: computing(['pin'], ({ pin }) => pin.length),
          cardEnd: computing(['card'], ({ card }) => card.slice(-2)),
          info: computing(['name'], ({ name }) => ({ letters: name.length })),
        },
      },
    })
    .$extends({
      result: {
        user: {
          scream: computing(['shout'], ({ shout }) => `${shout}!`),
          // It overrides a column, and sorts the other way round.
          nick: computing(['nick', 'shout'], ({ nick, shout }) => `${shout}/${nick}`),
        },
      },
    });

const text = { type: 'string', readOnly: true };
class ShoutDto extends ModelSerializer(models.User, { fields: [] }) {
  @SerializerField(text) scream;
}
class UserDto extends ModelSerializer(models.User, { fields: ['id', 'name', 'nick'] }) {
  @SerializerField(text) shout;
  @SerializerField({ type: 'string', source: 'scream' }) renamed;
  @SerializerField({ type: 'integer', readOnly: true }) pinLength;
  @SerializerField(text) cardEnd;
  @SerializerField({ type: 'integer', source: 'info.letters' }) letters;
}
class MethodsDto extends ModelSerializer(models.User, { fields: ['name'] }) {
  @MethodField()
  whole(user) {
    return [user.scream, user.cardEnd, user.card ?? 'omitted'];
  }
  @MethodField({ batch: true })
  batched(users) {
    return users.map(({ shout }) => shout);
  }
  @MethodField({ select: { scream: true, _count: { select: { posts: true } } } })
  selected(user) {
    return user.scream + user._count.posts;
  }
  @AfterSerialize()
  stamp(output, user) {
    output.hooked = user.pinLength;
  }
}
class PostDto extends ModelSerializer(models.Post, {
  fields: ['title', 'author', 'fans'],
  extra: {
    author: { serializer: () => ShoutDto, readOnly: true },
    fans: { serializer: () => ShoutDto, readOnly: true },
  },
}) {
  @SerializerField({ type: 'string', source: 'author.shout' }) by;
  @SerializerField({ type: 'string', source: 'fans.cardEnd' }) cards;
  @MethodField({ select: { author: true, fans: { select: { shout: true } } } })
  related({ author, fans }) {
    return { read: author.scream, keys: Object.keys(author), fans };
  }
}
class SpreadDto extends ModelSerializer(models.User, { fields: [] }) {
  @MethodField()
  keys(user) {
    return Object.keys(user).sort();
  }
}

const viewSet = (path, dto, options = {}) => {
  @Controller(path)
  class Viewset extends ModelViewSet(dto, {
    name: path,
    actions: ['list', 'retrieve', 'partialUpdate'],
    export: ['ndjson'],
    ...options,
  }) {}
  return Viewset;
};
const controllers = [
  viewSet('users', UserDto, { ordering: ['nick'], pagination: cursor() }),
  viewSet('methods', MethodsDto),
  viewSet('posts', PostDto, { ordering: ['author.nick'], pagination: cursor() }),
  viewSet('spread', SpreadDto),
];

const db = useDatabase(() => ({ omit: { user: { card: true } } }));
const app = useApp(() => ({ prisma: extend(db.prisma), controllers }));

beforeAll(async () => {
  for (const [index, [name, nick]] of [
    ['ann', 'z'],
    ['bob', 'y'],
    ['cy', 'x'],
  ].entries()) {
    const id = index + 1;
    await db.prisma.user.create({ data: { id, name, nick, pin: '1234', card: `555${id}` } });
    await db.prisma.post.create({ data: { id, title: name, authorId: id, fans: { connect: { id: 1 } } } });
  }
});

const CASES = [
  [
    'users',
    UserDto,
    { name: 'ann' },
    {
      id: 1,
      name: 'ann',
      nick: 'ANN/z',
      shout: 'ANN',
      renamed: 'ANN!',
      pinLength: 4,
      cardEnd: '51',
      letters: 3,
    },
  ],
  [
    'methods',
    MethodsDto,
    { name: 'ann' },
    { name: 'ann', whole: ['ANN!', '51', 'omitted'], batched: 'ANN', selected: 'ANN!1', hooked: 4 },
  ],
  [
    'posts',
    PostDto,
    { title: 'ann' },
    {
      title: 'ann',
      author: { scream: 'ANN!' },
      fans: [{ scream: 'ANN!' }],
      by: 'ANN',
      cards: ['51'],
      related: { read: 'ANN!', keys: ['id', 'name', 'nick'], fans: [{ shout: 'ANN' }] },
    },
  ],
];

describe.each(CASES)('computed fields of /%s', (path, dto, change, expected) => {
  test('are the same on a row, a list, an export and a write', async () => {
    expect((await app.get(`/${path}/1`)).body).toEqual(expected);
    for (const size of [2, 100])
      expect((await app.get(`/${path}?page_size=${size}`)).body.results[0]).toEqual(expected);
    expect(JSON.parse((await app.get(`/${path}?format=ndjson`)).text.split('\n')[0])).toEqual(expected);
    expect((await app.patch(`/${path}/1`, change)).body).toEqual(expected);
  });

  test("are loaded for a handler's row that lacks them", async () => {
    const serializer = app.of(dto);
    expect(await serializer.serialize({ id: 1 })).toEqual(expected);
    expect(await serializer.serialize(await serializer.find({ id: 1 }))).toEqual(expected);
  });

  test('take no query of their own', async () => {
    const count = async (query) => (await db.queriesOf(() => app.get(`/${path}?${query}`))).length;
    expect(await count('page_size=100')).toBe({ users: 1, methods: 2, posts: 4 }[path]);
  });
});

test('a field that is asked for alone is computed from the others all the same', async () => {
  expect((await app.get('/users/1?fields=nick')).body).toEqual({ nick: 'ANN/z' });
  expect((await app.get('/users/1?fields=renamed')).body).toEqual({ renamed: 'ANN!' });
});

test("they are added to rows of the serializer's own select", async () => {
  const serializer = app.of(ShoutDto);
  const row = await db.prisma.user.findFirst({ where: { id: 2 }, select: serializer.select() });
  expect(await serializer.serialize(row)).toEqual({ scream: 'BOB!' });
});

test('a method that passes its row on does not show them', async () => {
  expect((await app.get('/spread/1')).body.keys).toEqual(['id', 'name', 'nick', 'pin']);
  expect(await app.of(ShoutDto).find({ id: 1 })).toEqual({ id: 1, scream: 'ANN!' });
});

test('a cursor goes by the stored value of an overridden column', async () => {
  const users = await walk(app, '/users?ordering=nick&page_size=1');
  expect(users.map(({ nick }) => nick)).toEqual(['CY/x', 'BOB/y', 'ANN/z']);
  const posts = await walk(app, '/posts?ordering=author__nick&page_size=1');
  expect(posts.map(({ title }) => title)).toEqual(['cy', 'bob', 'ann']);
});

test('a source that the client does not compute stops the app', async () => {
  expect(await startupError({ db, controllers: [controllers[0]] })).toMatch(
    /source 'scream' names no field of User/,
  );
});

describe('a client for each request', () => {
  const varied = useApp(() => ({
    db,
    options: { prismaFor: (ctx) => (ctx.loud ? extend(db.prisma) : db.prisma) },
  }));

  test('gives what that client computes', async () => {
    const read = async (context) => {
      const serializer = varied.of(ShoutDto);
      return serializer.serialize(await serializer.find({ id: 1 }, { context }), { context });
    };
    expect([await read({ loud: true }), await read({})]).toEqual([{ scream: 'ANN!' }, {}]);
  });
});
