// Reads of a million tracks, as one statement and by Prisma's queries, in one process.
import { NestFactory } from '@nestjs/core';
import { cursor, ModelSerializer, pageNumber, SerializerField, Serializers } from 'nest-serializers';
import { appModule, TrackDto } from '../apps/ours.js';
import { connect, execute, isSqlite, seed } from '../database.js';
import { models } from '../generated/serializers/index.js';
import { OURS, race } from '../measure.js';

class NameDto extends ModelSerializer(models.Track, { fields: ['id', 'name'] }) {}

class AlbumDto extends ModelSerializer(models.Album, {
  fields: ['id', 'title', 'tracks'],
  extra: { tracks: { serializer: () => NameDto, readOnly: true } },
}) {
  @SerializerField({ source: 'tracks', aggregate: 'count' })
  trackCount!: number;
}

/** Each genre has 40,000 tracks, of which three are shown. */
class GenreDto extends ModelSerializer(models.Genre, {
  fields: ['id', 'name', 'tracks'],
  extra: { tracks: { serializer: () => NameDto, readOnly: true, take: 3 } },
}) {}

const OPTIONS = { ordering: ['name'], pagination: pageNumber() } as const;
const BY_NUMBER = { pagination: pageNumber() };
const BY_CURSOR = { pagination: cursor() };

type Read = (serializers: Serializers) => Promise<unknown>;

const request = (query: string) => ({ query: new URLSearchParams(query) });
const tracks =
  (query: string, where = {}): Read =>
  (serializers) =>
    serializers.of(TrackDto).list(request(query), OPTIONS, where);
const albums =
  (query: string): Read =>
  (serializers) =>
    serializers.of(AlbumDto).list(request(query), BY_NUMBER);

const TRACK_READS: Readonly<Record<string, Read>> = {
  'First page': tracks(''),
  'Page 9,000 of 100 rows': tracks('page=9000&page_size=100'),
  'First page by cursor': (serializers) => serializers.of(TrackDto).list(request(''), BY_CURSOR),
  'Deep page by cursor': (serializers) =>
    serializers.of(TrackDto).list(request(''), BY_CURSOR, { id: { gt: 900_000 } }),
  'Ordered without an index': tracks('ordering=name'),
  'Selective filter': tracks('', { code: 'T-765432' }),
  'Selective filter without an index': tracks('', { name: { endsWith: '76543' } }),
  'Unselective filter': tracks('', { milliseconds: { gt: 70_000 } }),
  'Unselective filter, page 5,000': tracks('page=5000&page_size=100', { milliseconds: { gt: 70_000 } }),
  'Filter across two relations': tracks('', { album: { artist: { name: { endsWith: '777' } } } }),
};

const LIST_READS: Readonly<Record<string, Read>> = {
  'Albums with tracks': albums(''),
  'Albums with tracks, page 900': albums('page=900&page_size=100'),
  'Three tracks of each genre': (serializers) =>
    serializers.of(GenreDto).list(request('page_size=5'), BY_NUMBER),
};

export async function million(url: string): Promise<void> {
  if (isSqlite(url)) return;
  await seed(url, 1_000_000);
  await execute(url, ['VACUUM ANALYZE']);
  const prisma = connect(url);
  const start = (sql: boolean) =>
    NestFactory.createApplicationContext(appModule(prisma, { sql, baseUrl: 'http://localhost' }));
  const [ours, theirs] = [await start(true), await start(false)];
  const compare = async (reads: Readonly<Record<string, Read>>, note = ''): Promise<void> => {
    for (const [label, read] of Object.entries(reads)) {
      const contenders = {
        [OURS]: () => read(ours.get(Serializers)),
        'sql: false': () => read(theirs.get(Serializers)),
      };
      await race(label + note, contenders, 11);
    }
  };
  await compare(TRACK_READS);
  await compare(LIST_READS, ', no index');
  await execute(url, ['CREATE INDEX ON "Track" ("albumId")', 'CREATE INDEX ON "Track" ("genreId")']);
  await compare(LIST_READS);
  await Promise.all([ours.close(), theirs.close(), prisma.$disconnect()]);
}
