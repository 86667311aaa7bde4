import { expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import { currentUser, IsAuthenticated, or, Serialize, Serializers } from 'nest-serializers';
import { startApp } from '../support/app.js';
import { dto, IsAdmin, IsAuthor, mine, serve, useDatabase } from './board.js';

const db = useDatabase();

const UserDto = dto('User', ['email', 'passwordHash'], { email: { visible: (ctx) => ctx.user } });
const CommentDto = dto('Comment', ['id', 'text', 'author'], {
  author: { setOnCreate: currentUser, expand: () => UserDto },
});
const TaskDto = dto('Task', ['id', 'title', 'comments'], {
  comments: { serializer: () => CommentDto, permissions: [IsAuthor] },
});

@Controller('reports')
class ReportsController {
  @Get() @Serialize(dto('Project', ['name', 'organizationId'])) projects() {}
}

const tasks = serve(
  'projects/:project/tasks',
  TaskDto,
  { actions: ['update', 'destroy'], permissions: [IsAuthenticated, or(IsAdmin, IsAuthor)] },
  { scope: mine },
);

async function auditOf(controllers) {
  const scopes = { Project: mine, Task: 'project', Comment: 'task', User: {} };
  const configure = (nest) => nest.setGlobalPrefix('api');
  const app = await startApp({ db, controllers, options: { scopes }, configure });
  const text = app.nest.get(Serializers).audit();
  await app.close();
  return text;
}

test('the audit says of each route who may call it, what it reaches, and what it shows and writes', async () => {
  expect(await auditOf([tasks, ReportsController])).toBe(`\
DELETE /api/projects/:project/tasks/:id (TasksController.destroy)
  who: IsAuthenticated, or(IsAdmin, IsAuthor) (by row)
  scope: Task is scoped as its project; :project is its project.id; TasksController.scope
  reaches: Project (scoped)

PUT /api/projects/:project/tasks/:id (TasksController.update)
  who: IsAuthenticated, or(IsAdmin, IsAuthor) (by row)
  scope: Task is scoped as its project; :project is its project.id; TasksController.scope
  reaches: Comment (scoped as its task), Project (scoped), User (declared open)
  shows Task as TaskDto: id, title, comments
  shows Comment as CommentDto: id, text, author [expands]
  shows User as UserDto: email [if visible]
  writes Task as TaskDto: title, comments [deletes rows left out, under IsAuthor]
  writes Comment as CommentDto: text, author [by the server, on create]

GET /api/reports (ReportsController.projects)
  who: anyone (no permissions apply to this controller)
  scope: the handler's own queries, to which no scope applies
  reaches: Org (not scoped, by a plain foreign key that no scope checks)
  shows Project as ProjectDto: name, organizationId
`);
});

test('the order of the controllers changes nothing', async () => {
  expect(await auditOf([ReportsController, tasks])).toBe(await auditOf([tasks, ReportsController]));
});
