import { type INestApplication, Module } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { IsAuthenticatedOrReadOnly, SerializersModule } from 'nest-serializers';
import { ArticlesController, CommentsController, TagsController } from './articles.js';
import { TokenGuard } from './auth.js';
import { errors } from './errors.js';
import type { PrismaClient } from './generated/client/client.js';
import { MeController, ProfilesController, UsersController } from './users.js';

export async function createApp(prisma: PrismaClient): Promise<INestApplication> {
  @Module({
    imports: [
      SerializersModule.forRoot({
        prisma,
        strict: true,
        permissions: [IsAuthenticatedOrReadOnly],
        ...errors,
      }),
    ],
    controllers: [
      UsersController,
      MeController,
      ProfilesController,
      ArticlesController,
      CommentsController,
      TagsController,
    ],
    providers: [{ provide: APP_GUARD, useClass: TokenGuard }],
  })
  class Conduit {}

  const app = await NestFactory.create(Conduit);
  app.setGlobalPrefix('api').enableCors();
  const about = new DocumentBuilder()
    .setTitle('Conduit')
    .addApiKey({ type: 'apiKey', in: 'header', name: 'Authorization' }, 'Token')
    .addSecurityRequirements('Token');
  SwaggerModule.setup('api/docs', app, () => SwaggerModule.createDocument(app, about.build()));
  return app;
}
