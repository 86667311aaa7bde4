// A server in a process of its own, whose heap a test limits. It is given the generated files and the database.
import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ModelSerializer, ReadOnlyModelViewSet, SerializerField, SerializersModule } from 'nest-serializers';
import { adapterFor } from '../../src/database/adapter.js';

const [folder, url] = process.argv.slice(2);
const { PrismaClient } = await import(`${folder}/client.mjs`);
// The test points this name at the generated file, which has to share the bundle's copy of the library.
const { models } = await import('generated-models');

class LabelDto extends ModelSerializer(models.Label, { fields: ['id', 'name'] }) {}

class TaskDto extends ModelSerializer(models.Task, {
  fields: ['id', 'rank', 'project'],
  extra: { project: { expand: () => ProjectDto } },
}) {}

class ProjectDto extends ModelSerializer(models.Project, {
  fields: ['id', 'tasks', 'labels'],
  extra: { tasks: { expand: () => TaskDto }, labels: { serializer: () => LabelDto, readOnly: true } },
}) {
  @SerializerField({ source: 'tasks', serializer: () => TaskDto, orderBy: '-id', take: 3 }) lastTasks;
  @SerializerField({ source: 'labels', serializer: () => LabelDto, orderBy: '-id', take: 3 }) lastLabels;
}

@Controller('projects')
class ProjectsController extends ReadOnlyModelViewSet(ProjectDto, { search: ['labels.name'] }) {}

@Controller('tasks')
class TasksController extends ReadOnlyModelViewSet(TaskDto) {}

@Module({
  imports: [SerializersModule.forRoot({ prisma: new PrismaClient({ adapter: adapterFor(url) }) })],
  controllers: [ProjectsController, TasksController],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error'] });
await app.listen(0, '127.0.0.1');
process.send(await app.getUrl());
