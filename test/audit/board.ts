import { Controller } from '@nestjs/common';
import { AllowAny, ModelSerializer, ModelViewSet } from 'nest-serializers';
import { loadSchema } from '../support/schema.js';

export const { models, useDatabase } = await loadSchema(`
  model Org {
    id       Int       @id @default(autoincrement())
    name     String
    projects Project[]
  }
  model Project {
    id             Int    @id @default(autoincrement())
    name           String
    organizationId Int
    organization   Org    @relation(fields: [organizationId], references: [id])
    tasks          Task[]
  }
  model Task {
    id        Int       @id @default(autoincrement())
    title     String
    projectId Int
    project   Project   @relation(fields: [projectId], references: [id])
    comments  Comment[]
  }
  model Comment {
    id       Int    @id @default(autoincrement())
    text     String
    taskId   Int
    task     Task   @relation(fields: [taskId], references: [id])
    authorId Int
    author   User   @relation(fields: [authorId], references: [id])
  }
  model User {
    id           Int       @id @default(autoincrement())
    email        String
    role         String    @default("member")
    is_staff     Boolean   @default(false)
    createdAt    DateTime  @default(now())
    publishedAt  DateTime  @default(now())
    commitHash   String    @default("")
    /// @serializer({ writeOnly: true })
    passwordHash String    @default("")
    comments     Comment[]
  }`);

const named = (type, name) => Object.defineProperty(type, 'name', { value: name });

/** A DTO that is named after its model. */
export const dto = (model, fields, extra = {}, more = {}) =>
  named(class extends ModelSerializer(models[model], { fields, extra, ...more }) {}, `${model}Dto`);

/** A viewset that is named after the end of its path, with `methods` as its overrides. */
export function serve(path, Dto, options = {}, methods = {}) {
  const name = path.split('/').at(-1);
  @Controller(path)
  class ViewSet extends ModelViewSet(Dto, { name, ...options }) {}
  Object.assign(ViewSet.prototype, methods);
  return named(ViewSet, `${name[0].toUpperCase()}${name.slice(1)}Controller`);
}

export const READ = { actions: ['list', 'retrieve'] };
export const EDIT = { actions: ['update'] };
export const OPEN = [AllowAny];
export const mine = (ctx) => ({ id: ctx.user.id });

export class IsAuthor {
  hasObjectPermission(ctx, row) {
    return row.authorId === ctx.user.id;
  }
}

export class IsAdmin {
  hasPermission(ctx) {
    return ctx.user?.role === 'admin';
  }
}
