import { Controller, Module, type Type } from '@nestjs/common';
import {
  MethodField,
  ModelSerializer,
  ModelViewSet,
  ReadOnlyModelViewSet,
  type SerializerContext,
  SerializerField,
  SerializersModule,
  type SerializersOptions,
} from 'nest-serializers';
import type { PrismaClient } from '../generated/prisma/client.js';
import { models } from '../generated/serializers/index.js';
import { minutesOf } from './shared.js';

export class TrackDto extends ModelSerializer(models.Track, { fields: 'all', depth: 2 }) {
  @MethodField({ select: { milliseconds: true } })
  minutes(track: { milliseconds: number }): number {
    return minutesOf(track.milliseconds);
  }
}

export class NewTrackDto extends ModelSerializer(models.Track, { fields: 'all', exclude: ['genre'] }) {}

@Controller('tracks')
class TracksController extends ModelViewSet(TrackDto, {
  actions: ['list', 'retrieve', 'create', 'partialUpdate'],
  serializers: { create: NewTrackDto },
  export: ['csv'],
}) {}

class MemberDto extends ModelSerializer(models.Member, { fields: ['id', 'name'] }) {}

class MilestoneDto extends ModelSerializer(models.Milestone, { fields: ['id', 'title', 'due'] }) {}

class ProjectDto extends ModelSerializer(models.Project, {
  fields: ['id', 'name', 'members', 'milestones'],
  extra: {
    members: { serializer: () => MemberDto, readOnly: true },
    milestones: { serializer: () => MilestoneDto, readOnly: true },
  },
}) {
  @SerializerField({ source: 'tickets', aggregate: 'count' })
  ticketCount!: number;
}

@Controller('projects')
class ProjectsController extends ReadOnlyModelViewSet(ProjectDto) {}

const ofTenant = (ctx: SerializerContext) => ({ tenantId: Number(ctx.request?.headers['x-tenant']) });
const scopes = { Project: ofTenant, Member: ofTenant, Milestone: ofTenant, Ticket: ofTenant };

export function appModule(prisma: PrismaClient, options: SerializersOptions = {}): Type {
  @Module({
    imports: [SerializersModule.forRoot({ prisma, scopes, ...options })],
    controllers: [TracksController, ProjectsController],
  })
  class AppModule {}
  return AppModule;
}
