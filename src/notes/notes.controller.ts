import { Controller } from '@nestjs/common';
import { Action, cursor, IsAuthenticated, ModelViewSet, type SerializerContext } from 'nest-serializers';
import { NoteDto, NoteV2Dto, TaskDto } from './note.dto.js';

const permissions = [IsAuthenticated];
const pagination = cursor({ size: 3, maxSize: 100 });

@Controller('notes')
export class NotesController extends ModelViewSet(NoteDto, {
  permissions,
  pagination,
  search: ['title', 'tasks.text'],
  ordering: ['title', 'dueOn', 'updatedAt'],
  filter: { archived: ['exact'], dueOn: ['lte', 'isnull'] },
  bulk: true,
  etag: true,
  export: ['csv', 'ndjson'],
}) {
  @Action({ detail: false, many: true })
  overdue(ctx: SerializerContext) {
    return this.getList(ctx, { archived: false, dueOn: { lt: new Date() } });
  }

  @Action({ detail: true, method: 'post' })
  async archive(ctx: SerializerContext) {
    return this.getSerializer(ctx).save(
      { archived: true },
      { instance: await this.getObject(ctx), context: ctx },
    );
  }
}

@Controller({ path: 'notes', version: '2' })
export class NotesV2Controller extends ModelViewSet(NoteV2Dto, { permissions, pagination }) {}

/** A task's key is its note and its number, and the path has both. */
@Controller('notes/:noteId/tasks')
export class TasksController extends ModelViewSet(TaskDto, { permissions, pagination: false }) {}
