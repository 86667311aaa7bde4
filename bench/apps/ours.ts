import { Controller, Module, type Type } from '@nestjs/common';
import {
  MethodField,
  ModelSerializer,
  ModelViewSet,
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
  actions: ['list', 'retrieve', 'create'],
  serializers: { create: NewTrackDto },
  export: ['csv'],
}) {}

export function appModule(prisma: PrismaClient, options: SerializersOptions = {}): Type {
  @Module({ imports: [SerializersModule.forRoot({ prisma, ...options })], controllers: [TracksController] })
  class AppModule {}
  return AppModule;
}
