import { Controller, Module, type Type } from '@nestjs/common';
import { ModelSerializer, ModelViewSet, ReadOnlyModelViewSet, SerializersModule } from 'nest-serializers';
import type { PrismaClient } from '../generated/prisma/client.js';
import { models } from '../generated/serializers/index.js';

class CommentDto extends ModelSerializer(models.Comment, { fields: ['id', 'position', 'text'] }) {}

export class TaskDto extends ModelSerializer(models.Task, {
  fields: ['id', 'title', 'comments', 'labels'],
  extra: { comments: { serializer: () => CommentDto } },
}) {}

class LabelDto extends ModelSerializer(models.Label, { fields: ['id'] }) {}

@Controller('tasks')
class TasksController extends ModelViewSet(TaskDto, { bulk: true, search: ['title', 'comments.text'] }) {}

@Controller('labels')
class LabelsController extends ReadOnlyModelViewSet(LabelDto) {}

export function appModule(prisma: PrismaClient): Type {
  // The default size of a body would refuse some inputs before `inputObjects` does.
  const limits = { bodySize: 8 * 1024 * 1024 };

  @Module({
    imports: [SerializersModule.forRoot({ prisma, limits })],
    controllers: [TasksController, LabelsController],
  })
  class AppModule {}
  return AppModule;
}
