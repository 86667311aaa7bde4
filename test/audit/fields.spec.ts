import { describe, expect, test } from 'vitest';
import { Controller, Put } from '@nestjs/common';
import { currentUser, IsAuthenticatedOrReadOnly, ValidBody } from 'nest-serializers';
import { dto, EDIT, IsAdmin, IsAuthor, OPEN, READ, serve, useDatabase } from './board.js';
import { saying, warningsOn } from './warnings.js';

const db = useDatabase();
const warnings = warningsOn(db);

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

  test('is reported too where the field is not hidden, and defaults to the caller', async () => {
    expect(await warnings([serve('comments', comment({ default: currentUser }))])).toEqual(
      saying(/^CommentDto.author: defaults to the caller.*setOnCreate/),
    );
  });

  test.each([
    [{ default: currentUser, createOnly: false }, {}],
    [hidden, { actions: ['list', 'create'] }],
    [{ ...hidden, createOnly: false }, {}],
    [{ setOnCreate: currentUser }, {}],
  ])('is not reported as %j under %j', async (author, options) => {
    expect(await warnings([serve('comments', comment(author), options)])).toEqual([]);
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
