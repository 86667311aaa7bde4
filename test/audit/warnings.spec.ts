import { describe, expect, test } from '@jest/globals';
import { Controller, Get, Module, Post, Put, UseGuards } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import {
  Action,
  currentUser,
  IsAuthenticated,
  IsAuthenticatedOrReadOnly,
  MethodField,
  ModelViewSet,
  or,
  Serialize,
  SerializerField,
  ValidBody,
} from 'nest-serializers';
import { startLoggedApp, startupReport } from '../support/report.js';
import { dto, EDIT, IsAdmin, IsAuthor, mine, models, OPEN, READ, serve, useDatabase } from './board.js';

const db = useDatabase();

/** The warnings of an app, each as one line. */
async function warnings(controllers, options = {}, parts = {}) {
  const { error } = await startupReport({ db, controllers, options: { strict: true, ...options }, ...parts });
  return error ? (error.errors ?? [error]).map(({ message }) => message) : [];
}
const saying = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe('a path parameter', () => {
  const ProjectDto = dto('Project', ['id', 'name']);
  const under = (options, methods) =>
    serve('orgs/:org/projects', ProjectDto, { ...READ, ...options }, methods);
  const IDLE = /^ProjectsController: :org in its path bounds nothing/;

  test('that bounds nothing is reported', async () => {
    const path = 'firms/:firm/projects';
    expect(await warnings([serve(path, ProjectDto, READ)])).toEqual(saying(/:firm .* parents: \{ firm: /));
    expect(await warnings([under({}, { scope: mine })])).toEqual(saying(IDLE));
  });

  test.each([
    [{ parents: { org: 'organization.id' } }, {}],
    [{ parents: false }, {}],
    [{ parents: { org: false } }, {}],
    [{}, { scope: ({ params }) => ({ organizationId: Number(params.org) }) }],
  ])('is settled by %j, %p', async (options, methods) => {
    expect(await warnings([under(options, methods)])).toEqual([]);
  });

  test("is found in the global prefix and in a module's path", async () => {
    const projects = (options) => serve('projects', ProjectDto, { ...READ, ...options });
    const configure = (nest) => nest.setGlobalPrefix(':org');
    expect(await warnings([projects()], {}, { configure })).toEqual(saying(IDLE));
    expect(await warnings([projects({ parents: { org: false } })], {}, { configure })).toEqual([]);

    @Module({ controllers: [projects()] })
    class Inner {}
    const imports = [Inner, RouterModule.register([{ path: 'orgs/:org', module: Inner }])];
    expect(await warnings([], {}, { imports })).toEqual(saying(IDLE));
  });
});

describe('a hidden default', () => {
  const hidden = { type: 'hidden', default: currentUser };
  const comment = (author) => dto('Comment', ['id', 'text', 'task', 'author'], { author });
  const RESET = /^CommentDto.author: takes its default again.*setOnCreate/;

  test('is reported where rows are updated, nested ones too', async () => {
    const CommentDto = comment(hidden);
    const TaskDto = dto('Task', ['comments'], { comments: { serializer: () => CommentDto } });
    @Controller('plain')
    class Plain {
      @Put() put(@ValidBody(CommentDto) _data) {}
    }
    for (const controller of [serve('comments', CommentDto), serve('tasks', TaskDto, EDIT), Plain])
      expect(await warnings([controller])).toEqual(saying(RESET));
  });

  test.each([
    [hidden, { actions: ['list', 'create'] }],
    [{ ...hidden, createOnly: false }, {}],
    [{ setOnCreate: currentUser }, {}],
  ])('is not reported as %j under %j', async (author, options) => {
    expect(await warnings([serve('comments', comment(author), options)])).toEqual([]);
  });
});

describe('a model whose viewset is narrower than its scope', () => {
  const TaskDto = dto('Task', ['id', 'title']);
  const tasks = (methods = { scope: mine }) => serve('tasks', TaskDto, READ, methods);
  const comments = (Dto, options = READ) => serve('comments', Dto, options);
  const Bare = dto('Comment', ['id']);

  class BySource extends Bare {
    @SerializerField({ source: 'task.title' }) title;
  }
  class ByMethod extends Bare {
    @MethodField({ select: { task: { select: { title: true } } } }) title() {}
  }
  class ByModel {
    @SerializerField({ model: models.Task }) task;
  }
  @Controller('out')
  class Out {
    @Get() @Serialize(BySource) get() {}
  }
  @Controller('in')
  class In {
    @Post() post(@ValidBody(ByModel) _data) {}
  }
  const Deep = dto('Comment', ['task']);
  const UserDto = dto('User', ['comments'], { comments: { expand: () => Deep } });

  const WAYS = [
    ['CommentDto.task', () => comments(dto('Comment', ['task']))],
    ['CommentDto.task', () => comments(dto('Comment', ['task'], { task: { writeOnly: true } }), EDIT)],
    ['CommentDto.task', () => serve('users', UserDto, READ)],
    ['CommentDto.taskId', () => comments(dto('Comment', ['taskId']))],
    ['BySource.title', () => comments(BySource)],
    ['ByMethod.title', () => comments(ByMethod)],
    ['BySource.title', () => Out],
    ['ByModel.task', () => In],
    ["the filter 'task' of CommentsController", () => comments(Bare, { ...READ, filter: ['task'] })],
    ["the search 'task__title' of", () => comments(Bare, { ...READ, search: ['task.title'] })],
    ["the ordering 'task__title' of", () => comments(Bare, { ...READ, ordering: ['task.title'] })],
    [':task in the path of CommentsController', () => serve('tasks/:task/comments', Bare, READ)],
  ];

  test.each(WAYS)('is reported when reached through %s, until scopes names it', async (place, other) => {
    const pattern = new RegExp(`^TasksController.scope: .* through ${place}.*scopes: \\{ Task: `);
    expect(await warnings([tasks(), other()])).toEqual(saying(pattern));
    expect(await warnings([tasks(), other()], { scopes: { Task: {} } })).toEqual([]);
    expect(await warnings([tasks({}), other()])).toEqual([]);
  });

  test.each(['getObject', 'getList'])('is reported when %s narrows it', async (method) => {
    expect(await warnings([tasks({ [method]() {} }), comments(BySource)])).toEqual(
      saying(new RegExp(`^TasksController.${method}: `)),
    );
  });

  test('is settled by a where, which holds for filters across the relation too', async () => {
    const Bounded = dto('Comment', ['task'], { task: { where: mine } });
    expect(await warnings([tasks(), comments(Bounded, { ...READ, filter: ['task.title'] })])).toEqual([]);
  });

  test.each([
    [false, 200, 1],
    [true, 500, 0],
  ])(
    'is found at first use in a DTO that serializerFor picks, with strict %s',
    async (strict, status, count) => {
      const controllers = [tasks(), serve('comments', Bare, READ, { serializerFor: () => BySource })];
      const app = await startLoggedApp({ db, controllers, options: { strict } });
      const statuses = [(await app.get('/comments')).status, (await app.get('/comments')).status];
      await app.close();
      expect(statuses).toEqual([status, status]);
      expect(app.logs.filter(({ message }) => message.includes('BySource.title'))).toHaveLength(count);
    },
  );

  test('is one item however many ways lead to it', async () => {
    const filter = ['task', 'task.title', 'task.id', 'task.project'];
    expect(await warnings([tasks(), comments(ByMethod, { ...READ, filter }), Out, In])).toEqual(
      saying(/ and 3 more\. /),
    );
  });

  describe('by its permissions', () => {
    class Guard {
      canActivate = () => true;
    }
    const guarded = (permissions, actions = READ.actions) =>
      serve('tasks', TaskDto, { actions, permissions });
    const TIGHTER = /^TasksController: asks more of its readers.* BySource.title/;

    test('is reported', async () => {
      const behindGuard = guarded(OPEN);
      UseGuards(Guard)(behindGuard);
      for (const own of [guarded([IsAdmin]), guarded([IsAuthor], ['retrieve']), behindGuard])
        expect(await warnings([own, comments(BySource)])).toEqual(saying(TIGHTER));
    });

    test.each([
      [[IsAdmin], [IsAuthenticated, IsAdmin]],
      [[IsAuthenticated], [IsAdmin]],
      [[IsAuthenticatedOrReadOnly], OPEN],
      [[IsAuthor], OPEN],
      [[or(IsAdmin, IsAuthenticated)], [or(IsAdmin, IsAuthenticated)]],
    ])('is not reported where %p would show the rows to %p', async (own, permissions) => {
      expect(await warnings([guarded(own), comments(BySource, { ...READ, permissions })])).toEqual([]);
    });

    test('is not reported for a bare key', async () => {
      expect(await warnings([guarded([IsAdmin]), comments(dto('Comment', ['task']))])).toEqual([]);
    });
  });
});

describe('scopes', () => {
  const controllers = () => [
    serve('tasks', dto('Task', ['title', 'project']), READ),
    serve('comments', dto('Comment', ['text']), READ),
  ];

  test('that forget a served or a reachable model are reported in one entry', async () => {
    const { text } = await startupReport({
      db,
      controllers: controllers(),
      options: { scopes: { Task: mine } },
    });
    expect(text.split('\n').slice(2)).toEqual([
      'Warning: Models that scopes leaves out',
      expect.stringContaining("  - Comment (CommentsController): has no entry in the module's scopes"),
      '    The same for Project (TaskDto.project).',
    ]);
  });

  test.each([[{ Task: mine, Comment: 'task', Project: {} }], [{ Task: {} }]])(
    'need not name a model that nothing reaches: %j',
    async (scopes) => expect(await warnings(controllers(), { scopes })).toEqual([]),
  );

  test('do not check a plain foreign key, unless the row follows it', async () => {
    const plain = (taskId = {}) => [serve('comments', dto('Comment', ['taskId'], { taskId }), EDIT)];
    const scopes = { Task: mine, Comment: mine };
    expect(await warnings(plain(), { scopes })).toEqual(saying(/^CommentDto.taskId: is a plain column/));
    expect(await warnings(plain({ readOnly: false }), { scopes })).toEqual([]);
    expect(await warnings(plain(), { scopes: { ...scopes, Comment: 'task' } })).toEqual([]);
  });
});

describe('a relation that writes rows', () => {
  const CommentDto = dto('Comment', ['id', 'text', 'author']);
  const serializer = () => CommentDto;
  const app = (comments, permissions) => [
    serve('tasks', dto('Task', ['comments'], { comments }), EDIT),
    serve('comments', CommentDto, { actions: ['list', 'update', 'destroy'], permissions }),
  ];

  test.each([
    [{ serializer }, [IsAuthor]],
    [{}, [IsAuthor]],
    [{ serializer }, { default: OPEN, destroy: [IsAdmin] }],
    [{ serializer }, [IsAuthenticatedOrReadOnly]],
  ])('as %j is reported for passing by %p', async (comments, permissions) => {
    expect(await warnings(app(comments, permissions))).toEqual(
      saying(/^TaskDto.comments: writes Comment rows without asking the permissions of CommentsController/),
    );
  });

  test.each([
    [{ serializer, permissions: [IsAuthor] }, [IsAuthor]],
    [{ serializer, permissions: [] }, [IsAuthor]],
    [{ serializer, readOnly: true }, [IsAuthor]],
    [
      { serializer, onOmit: 'keep' },
      { default: OPEN, destroy: [IsAdmin] },
    ],
    [{ serializer }, OPEN],
  ])('as %j is not reported under %p', async (comments, permissions) => {
    expect(await warnings(app(comments, permissions))).toEqual([]);
  });
});

describe("'all'", () => {
  const placesOf = async (...given) => (await warnings(...given)).map((line) => line.split(':')[0]);

  test('is reported for the columns that only a server should set', async () => {
    const places = ['role', 'is_staff', 'createdAt', 'passwordHash'].map((name) => `UserDto.${name}`);
    expect(await placesOf([serve('users', dto('User', 'all'))])).toEqual(places);
    expect(await placesOf([serve('users', dto('User', undefined, {}, { exclude: ['role'] }))])).toEqual(
      places.slice(1),
    );
  });

  test('is not, where they are listed, settled or only read', async () => {
    const open = { readOnly: false };
    const extra = { role: open, is_staff: open, createdAt: { readOnly: true }, passwordHash: open };
    expect(await warnings([serve('users', dto('User', 'all', extra))])).toEqual([]);
    expect(await warnings([serve('users', dto('User', ['email', 'role']))])).toEqual([]);
    expect(await warnings([serve('users', dto('User', 'all'), READ)])).toEqual([]);
  });

  test.each([{ visible: (ctx) => ctx.user }, { writeOnly: true }])(
    'and depth are reported for showing what another DTO marks %p',
    async (email) => {
      const beside = (Dto) =>
        placesOf([serve('users', dto('User', ['email'], { email }), READ), serve('more', Dto, READ)]);
      expect(await beside(dto('User', 'all'))).toEqual(['UserDto.email']);
      expect(await beside(dto('Comment', ['author'], {}, { depth: 1 }))).toEqual(['CommentDto.author.email']);
      expect(await beside(dto('User', 'all', { email: { writeOnly: false } }))).toEqual([]);
      expect(await beside(dto('User', ['email']))).toEqual([]);
    },
  );
});

describe('a viewset that writes', () => {
  const orgs = (options) =>
    warnings([serve('orgs', dto('Org', ['name']), options)], { permissions: undefined });

  test('is reported for the actions that no permissions cover', async () => {
    expect(await orgs({})).toEqual(saying(/^OrgsController: has no permissions, .*\[AllowAny\]/));
    expect(await orgs({ permissions: { create: [IsAdmin], update: [IsAdmin] } })).toEqual(
      saying(/has no permissions for destroy,/),
    );
  });

  test.each([{ permissions: OPEN }, { permissions: [] }, { permissions: { default: OPEN } }, READ])(
    'is not reported under %j',
    async (options) => expect(await orgs(options)).toEqual([]),
  );
});

test('a detail action is reported if it passes by its object permissions or its scope', async () => {
  @Controller('comments')
  class Comments extends ModelViewSet(dto('Comment', ['text']), { ...READ, permissions: [IsAuthor] }) {
    @Action({ detail: true }) forgets() {
      // It should call this.getObject(ctx).
    }
    @Action({ detail: true, permissions: OPEN }) byHand(ctx) {
      return ctx.db.comment.delete({ where: { id: Number(ctx.params.id) } });
    }
    @Action({ detail: true }) calls(ctx) {
      return this.getObject(ctx);
    }
    @Action({ detail: true }) delegates(ctx) {
      return this.calls(ctx);
    }
    @Action({ detail: true, skipsGetObject: true }) meant() {}
    @Action({ detail: true, permissions: OPEN }) needsNoRow() {}
    @Action({ detail: false }) onList() {}
  }
  expect(await warnings([Comments], { scopes: { Comment: mine } })).toEqual(
    saying(/^Comments.forgets: .*object permissions are never asked/, /^Comments.byHand: .*no scope holds/),
  );
});
