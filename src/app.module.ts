import { ThrottlerStorageRedisService } from '@nest-lab/throttler-storage-redis';
import { type DynamicModule, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ThrottlerModule } from '@nestjs/throttler';
import { SerializersModule } from 'nest-serializers';
import { LoginsController } from './auth/logins.controller.js';
import { TokenGuard } from './auth/token.guard.js';
import { CommentsController, PostCommentsController } from './comments/comments.controller.js';
import { CONFIG, type Config } from './config.js';
import { ContactController } from './contact/contact.controller.js';
import { PrismaService } from './database/prisma.service.js';
import { DepartmentsController } from './departments/departments.controller.js';
import { DirectoryController } from './directory/directory.controller.js';
import { DraftsController } from './drafts/drafts.controller.js';
import { envelope } from './envelope.js';
import { messages } from './messages.js';
import { NotesController, NotesV2Controller, TasksController } from './notes/notes.controller.js';
import { OfficesController } from './offices/offices.controller.js';
import { PostsController } from './posts/posts.controller.js';
import { AvatarStorage } from './profiles/avatar.storage.js';
import { AvatarsController } from './profiles/avatars.controller.js';
import { ProfilesController } from './profiles/profiles.controller.js';
import { ReportsController } from './reports/reports.controller.js';
import { RolesController } from './roles/roles.controller.js';
import { scopes } from './scopes.js';
import { UsersController } from './users/users.controller.js';

@Module({
  controllers: [
    OfficesController,
    DepartmentsController,
    RolesController,
    UsersController,
    DirectoryController,
    PostsController,
    CommentsController,
    PostCommentsController,
    ReportsController,
    ContactController,
    LoginsController,
    ProfilesController,
    AvatarsController,
    NotesController,
    NotesV2Controller,
    TasksController,
    DraftsController,
  ],
  providers: [PrismaService, AvatarStorage, { provide: APP_GUARD, useClass: TokenGuard }],
})
export class AppModule {
  static register(config: Config): DynamicModule {
    return {
      module: AppModule,
      providers: [{ provide: CONFIG, useValue: config }],
      imports: [
        SerializersModule.forRoot({
          prisma: PrismaService,
          errorFormat: config.errorFormat,
          storage: AvatarStorage,
          strict: true,
          scopes,
          envelope,
          messages,
          browsable: true,
        }),
        ThrottlerModule.forRoot({
          throttlers: [{ limit: 10, ttl: 60_000 }],
          // In Redis, the count holds across instances.
          storage: config.redisUrl ? new ThrottlerStorageRedisService(config.redisUrl) : undefined,
        }),
      ],
    };
  }
}
