// Starts an app of 100 resources, and tells its parent how long that took. Loading the library is part of it.
import {
  Body,
  Controller,
  Delete,
  Get,
  Logger,
  Module,
  Param,
  Patch,
  Post,
  Put,
  type Type,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import '@nestjs/platform-express';
import { connect } from './database.js';

Logger.overrideLogger(['error']);
const [kind, url = ''] = process.argv.slice(2);
const prisma = connect(url);
const names = Array.from({ length: 100 }, (_, index) => `tracks${index}`);

function plainModule(): Type {
  const controllers = names.map((name) => {
    @Controller(name)
    class Plain {
      @Get() list() {
        return [];
      }
      @Post() create(@Body() body: object) {
        return body;
      }
      @Get(':id') retrieve(@Param('id') id: string) {
        return { id };
      }
      @Put(':id') update(@Param('id') id: string, @Body() body: object) {
        return { ...body, id };
      }
      @Patch(':id') partialUpdate(@Param('id') id: string, @Body() body: object) {
        return { ...body, id };
      }
      @Delete(':id') destroy(@Param('id') id: string) {
        return { id };
      }
    }
    return Plain;
  });

  @Module({ controllers })
  class AppModule {}
  return AppModule;
}

async function viewSetModule(): Promise<Type> {
  const { ModelSerializer, ModelViewSet, SerializersModule } = await import('nest-serializers');
  const { models } = await import('./generated/serializers/index.js');
  const controllers = names.map((name) => {
    class Dto extends ModelSerializer(models.Track, { fields: 'all' }) {}

    @Controller(name)
    class ViewSet extends ModelViewSet(Dto, {
      name,
      search: ['name'],
      ordering: ['name'],
      filter: { album: ['exact'] },
    }) {}
    return ViewSet;
  });

  @Module({ imports: [SerializersModule.forRoot({ prisma })], controllers })
  class AppModule {}
  return AppModule;
}

const start = performance.now();
const app = await NestFactory.create(kind === 'ours' ? await viewSetModule() : plainModule());
await app.init();
process.send?.(performance.now() - start);
