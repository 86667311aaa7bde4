import { describe, expect, test } from 'vitest';
import { Controller, Get, Post, SetMetadata, UseGuards } from '@nestjs/common';
import { APP_GUARD, Reflector } from '@nestjs/core';
import {
  currentUser,
  IsAuthenticated,
  IsAuthenticatedOrReadOnly,
  MethodField,
  ModelViewSet,
  or,
  Serialize,
  SerializerField,
  Serializers,
  ValidBody,
} from 'nest-serializers';
import { startLoggedApp, startupReport } from '../support/report.js';
import { dto, EDIT, IsAdmin, IsAuthor, mine, models, OPEN, READ, serve, useDatabase } from './board.js';
import { saying, warningsOn } from './warnings.js';

const db = useDatabase();
const warnings = warningsOn(db);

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
  class ByOrder extends dto('User', ['id']) {
    @MethodField({ select: { comments: { select: { id: true }, orderBy: { task: { title: 'asc' } } } } })
    ids() {}
  }
  const byTitle = { where: ({ query }) => ({ task: { title: query.get('title') ?? '' } }) };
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
    [
      "the defaultOrdering 'task__title' of",
      () => comments(Bare, { ...READ, defaultOrdering: 'task.title' }),
    ],
    [
      'the orderBy of UserDto.comments',
      () => serve('users', dto('User', ['comments'], { comments: { orderBy: 'task.title' } }), READ),
    ],
    ['the orderBy of ByOrder.ids', () => serve('users', ByOrder, READ)],
    ['a filter of CommentsController', () => comments(Bare, { ...READ, filters: [byTitle] })],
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

describe('a model that one viewset narrows', () => {
  const TaskDto = dto('Task', ['id', 'title']);
  const myTasks = (options) => serve('mine', TaskDto, { ...READ, ...options }, { scope: mine });
  const tasks = (options, methods) => serve('tasks', TaskDto, { ...READ, ...options }, methods);

  test('is reported where another serves the same callers every row, until scopes names it', async () => {
    for (const other of [tasks(), tasks(EDIT), serve('projects/:project/tasks', TaskDto, READ)]) {
      expect(await warnings([myTasks({ permissions: [IsAuthenticated] }), other])).toEqual(
        saying(/^MineController.scope: .* every Task from TasksController\. /),
      );
    }
    expect(await warnings([myTasks(), tasks()], { scopes: { Task: {} } })).toEqual([]);
  });

  test.each([
    ['asks more of its callers', { permissions: [IsAdmin] }],
    ['has a scope too', {}, { scope: mine }],
    ['asks for each row', { actions: ['retrieve'], permissions: [IsAuthor] }],
  ])('is not reported where the other %s', async (_, options, methods = {}) => {
    expect(await warnings([myTasks(), tasks(options, methods)])).toEqual([]);
  });
});

describe('a list that is bounded by its caller', () => {
  const CommentDto = dto('Comment', ['id', 'text', 'task', 'author']);
  const byFilter = (options, where = (ctx) => ({ authorId: ctx.user.id })) =>
    serve('comments', CommentDto, { filters: [{ where }], ...options });

  @Controller('comments')
  class ByGetList extends ModelViewSet(CommentDto, READ) {
    getList(ctx) {
      return super.getList(ctx, { authorId: currentUser(ctx).id });
    }
  }

  test('is reported where the routes for one row are not', async () => {
    expect(await warnings([byFilter()])).toEqual(
      saying(
        /^A filter of CommentsController: .* list alone, .* open to retrieve, update, partialUpdate, destroy\./,
      ),
    );
    expect(await warnings([ByGetList])).toEqual(saying(/^ByGetList.getList: .* open to retrieve\./));
  });

  test.each([
    [{ actions: ['list', 'create'] }],
    [{ permissions: [IsAuthor] }],
    [{ permissions: { default: [IsAdmin], list: OPEN } }],
    [{}, (ctx) => ctx.query.has('mine') && { authorId: ctx.user.id }],
  ])('is not reported under %p', async (options, where = undefined) => {
    expect(await warnings([byFilter(options, where)])).toEqual([]);
  });
});

describe('under a global guard', () => {
  class Guard {
    canActivate = () => true;
  }
  const providers = [{ provide: APP_GUARD, useClass: Guard }];
  const Roles = Reflector.createDecorator();
  const roles = (...names) => SetMetadata('roles', names);
  const Public = SetMetadata('isPublic', true);
  const none = () => {};

  class TitledDto extends dto('Comment', ['id']) {
    @SerializerField({ source: 'task.title' }) title;
  }

  function app(markTasks, markComments, permissions = OPEN) {
    const tasks = serve('tasks', dto('Task', ['title']), { ...READ, permissions });
    const comments = serve('comments', TitledDto, READ);
    markTasks(tasks);
    markComments(comments);
    return [tasks, comments];
  }

  test.each([
    ['a role', roles('admin'), none],
    ['a narrower role', roles('admin'), roles('admin', 'member')],
    ['a role with a made-up key', Roles(['admin']), none],
    ['the guard itself', none, Public],
    ['a user, where the guard may let anyone in', none, none, [IsAuthenticated]],
  ])('a way around %s is reported', async (_, markTasks, markComments, permissions = OPEN) => {
    expect(await warnings(app(markTasks, markComments, permissions), {}, { providers })).toEqual(
      saying(/^TasksController: asks more of its readers/),
    );
  });

  test.each([
    ['no marks', none, none],
    ['the same role', roles('admin'), roles('admin')],
    ['a wider role', roles('admin', 'member'), roles('admin')],
    ['a public model', Public, none],
  ])('routes with %s are not', async (_, markTasks, markComments) => {
    expect(await warnings(app(markTasks, markComments), {}, { providers })).toEqual([]);
  });

  test('the audit names the guard and the role, but not for a public route', async () => {
    const started = await startLoggedApp({ db, controllers: app(roles('admin'), Public), providers });
    const lines = started.nest
      .get(Serializers)
      .audit()
      .match(/who: .*/g);
    await started.close();
    expect([...new Set(lines)]).toEqual([
      'who: AllowAny',
      'who: roles admin, AllowAny, behind the global guard Guard',
    ]);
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
