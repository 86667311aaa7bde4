import { describe, expect, test } from 'vitest';
import { Controller, Module } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { Action, ModelViewSet } from 'nest-serializers';
import { dto, IsAdmin, IsAuthor, mine, OPEN, READ, serve, useDatabase } from './board.js';
import { saying, warningsOn } from './warnings.js';

const db = useDatabase();
const warnings = warningsOn(db);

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

test('an override that is a property counts as a method does', async () => {
  const CommentDto = dto('Comment', ['text', 'task']);
  @Controller('orgs/:org/tasks')
  class Tasks extends ModelViewSet(dto('Task', ['title']), { actions: ['destroy'], bulk: true }) {
    scope = ({ params }) => ({ project: { organizationId: Number(params.org) } });
    getObject = (ctx) => super.getObject(ctx);
  }
  expect(await warnings([Tasks, serve('comments', CommentDto, READ)])).toEqual(
    saying(/^Tasks.getObject: is not called for a bulk request/, /^Tasks.scope: .* through CommentDto.task/),
  );
});
