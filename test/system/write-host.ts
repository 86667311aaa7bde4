import { PrismaClient } from '#generated/prisma/client.js';
import { models } from '#generated/serializers/index.js';
import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ModelSerializer, ModelViewSet, SerializersModule } from 'nest-serializers';
import { adapterFor } from '../../src/database/adapter.js';

// An app for a process of its own. It takes the database's URL, and sends its own to its parent.

class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['id', 'position', 'title'] }) {}

class BookDto extends ModelSerializer(models.Book, {
  fields: ['id', 'title', 'author', 'chapters'],
  extra: { chapters: { serializer: () => ChapterDto } },
}) {}

@Controller('books')
class Books extends ModelViewSet(BookDto, { bulk: true }) {}

const prisma = new PrismaClient({ adapter: adapterFor(process.argv[2]) });
// The test is about memory, and must not fail for being on a slow machine.
const limits = { transactionTime: 300_000, inputObjects: 60_000 };

@Module({ imports: [SerializersModule.forRoot({ prisma, limits })], controllers: [Books] })
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: false });
await app.listen(0, '127.0.0.1');
process.send(await app.getUrl());
