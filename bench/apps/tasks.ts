import { Controller, Module, type Type } from '@nestjs/common';
import {
  ModelSerializer,
  ModelViewSet,
  OnCreate,
  OnUpdate,
  ReadOnlyModelViewSet,
  SerializersModule,
} from 'nest-serializers';
import type { PrismaClient } from '../generated/prisma/client.js';
import { models } from '../generated/serializers/index.js';

class CommentDto extends ModelSerializer(models.Comment, { fields: ['id', 'position', 'text'] }) {}

export class TaskDto extends ModelSerializer(models.Task, {
  fields: ['id', 'title', 'comments', 'labels'],
  extra: { comments: { serializer: () => CommentDto } },
}) {}

/** A save hook makes each row cost its own calls to Prisma. */
class HookedCommentDto extends CommentDto {
  @OnCreate()
  @OnUpdate()
  trim(data: { text: string }, _: unknown, save: (data: object) => Promise<object>): Promise<object> {
    return save({ ...data, text: data.text.trim() });
  }
}

class HookedTaskDto extends ModelSerializer(models.Task, {
  fields: ['id', 'title', 'comments'],
  extra: { comments: { serializer: () => HookedCommentDto } },
}) {}

class LabelDto extends ModelSerializer(models.Label, { fields: ['id'] }) {}

@Controller('tasks')
class TasksController extends ModelViewSet(TaskDto, { bulk: true, search: ['title', 'comments.text'] }) {}

@Controller('hooked')
class HookedController extends ModelViewSet(HookedTaskDto, { bulk: true, name: 'hooked' }) {}

@Controller('labels')
class LabelsController extends ReadOnlyModelViewSet(LabelDto) {}

export function appModule(prisma: PrismaClient): Type {
  // The default size of a body would refuse some inputs before `inputObjects` does.
  const limits = { bodySize: 8 * 1024 * 1024 };

  @Module({
    imports: [SerializersModule.forRoot({ prisma, limits })],
    controllers: [TasksController, HookedController, LabelsController],
  })
  class AppModule {}
  return AppModule;
}
