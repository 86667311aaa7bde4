import { NestFactory } from '@nestjs/core';
import { ModelSerializer, Serializers } from 'nest-serializers';
import { appModule } from '../apps/ours.js';
import { connect, seed } from '../database.js';
import { models } from '../generated/serializers/index.js';
import { compare } from './scaling.js';

class AlbumTrackDto extends ModelSerializer(models.Track, { fields: 'all' }) {}

class AlbumDto extends ModelSerializer(models.Album, {
  fields: ['id', 'title', 'tracks'],
  extra: { tracks: { serializer: () => AlbumTrackDto, readOnly: true } },
}) {}

/** The smaller size is read in one query, and the larger is counted and then read in steps. */
const SIZES = [3000, 30_000] as const;
const TRACKS_PER_ALBUM = 10;

export async function nestedReads(url: string): Promise<void> {
  await seed(url, SIZES[1]);
  const prisma = connect(url);
  const app = await NestFactory.createApplicationContext(appModule(prisma));
  const albums = app.get(Serializers).of(AlbumDto);
  const read = (tracks: number) => async () =>
    JSON.stringify(await albums.serialize(await albums.findMany({ take: tracks / TRACKS_PER_ALBUM })));
  await compare('Reading nested', 11, (tracks) => Promise.resolve(read(tracks)), SIZES);
  await app.close();
  await prisma.$disconnect();
}
