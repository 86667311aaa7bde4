import 'reflect-metadata';
import type { Type as Class } from '@nestjs/common';
import { Expose, instanceToPlain, Transform } from 'class-transformer';
import type { Prisma, PrismaClient } from '../generated/prisma/client.js';
import { appModule as handWritten } from './hand-written.js';
import { type LoadedTrack, minutesOf } from './shared.js';

/** The entity class of Nest's own guide to serialization. */
class TrackEntity {
  milliseconds!: number;

  @Transform(({ value }) => (value as Prisma.Decimal).toFixed(2))
  unitPrice: unknown;

  constructor(track: LoadedTrack) {
    Object.assign(this, track);
  }

  @Expose()
  get minutes(): number {
    return minutesOf(this.milliseconds);
  }
}

export const transformTrack = (track: LoadedTrack): object => instanceToPlain(new TrackEntity(track));

export const appModule = (prisma: PrismaClient): Class => handWritten(prisma, transformTrack);
