import { NestFactory } from '@nestjs/core';
import { Serializers } from 'nest-serializers';
import { z } from 'zod';
import { transformTrack } from '../apps/class-transformer.js';
import { mapTrack } from '../apps/hand-written.js';
import { appModule, TrackDto } from '../apps/ours.js';
import { minutesOf, TRACK_SELECT } from '../apps/shared.js';
import { connect, seed } from '../database.js';
import type { Prisma } from '../generated/prisma/client.js';
import { OURS, race } from '../measure.js';

const named = z.object({ id: z.number(), name: z.string() });
const zodTracks = z.array(
  z
    .object({
      id: z.number(),
      code: z.string(),
      name: z.string(),
      composer: z.string().nullable(),
      milliseconds: z.number(),
      unitPrice: z.transform((price: Prisma.Decimal) => price.toFixed(2)),
      album: z.object({ id: z.number(), title: z.string(), artist: named }),
      genre: named.nullable(),
    })
    .transform((track) => Object.assign(track, { minutes: minutesOf(track.milliseconds) })),
);

export async function render(url: string): Promise<void> {
  await seed(url, 3503);
  const prisma = connect(url);
  const rows = await prisma.track.findMany({ select: TRACK_SELECT });
  const app = await NestFactory.createApplicationContext(appModule(prisma));
  const tracks = app.get(Serializers).of(TrackDto);
  const outputs = {
    [OURS]: () => tracks.serialize(rows),
    'hand-written': () => rows.map(mapTrack),
    zod: () => zodTracks.parse(rows),
    'class-transformer': () => rows.map(transformTrack),
  };
  const texts = Object.entries(outputs).map(
    ([name, output]) => [name, async () => JSON.stringify(await output())] as const,
  );
  await race(`${rows.length} loaded rows to JSON text`, Object.fromEntries(texts));
  await app.close();
  await prisma.$disconnect();
}
