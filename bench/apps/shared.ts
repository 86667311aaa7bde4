import type { Request } from 'express';
import type { Prisma } from '../generated/prisma/client.js';

export const minutesOf = (milliseconds: number): number => Math.round(milliseconds / 600) / 100;

/** The first page of a list, as we send it. */
export function pageOf(request: Request, take: number, count: number, results: object[]): object {
  const next =
    take < count ? `${request.protocol}://${request.host}${request.path}?page=2&page_size=${take}` : null;
  return { count, next, previous: null, results };
}

/** Just what the output needs, and no foreign key. */
export const TRACK_SELECT = {
  id: true,
  code: true,
  name: true,
  composer: true,
  milliseconds: true,
  unitPrice: true,
  album: { select: { id: true, title: true, artist: { select: { id: true, name: true } } } },
  genre: { select: { id: true, name: true } },
} as const;

export type LoadedTrack = Prisma.TrackGetPayload<{ select: typeof TRACK_SELECT }>;
