// Drizzle's prepared statements, over joins.
import type { Type } from '@nestjs/common';
import { count, eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { readingModule } from './reading.js';
import { minutesOf } from './shared.js';

const artists = pgTable('Artist', { id: integer().primaryKey(), name: text().notNull() });
const genres = pgTable('Genre', { id: integer().primaryKey(), name: text().notNull() });
const albums = pgTable('Album', {
  id: integer().primaryKey(),
  title: text().notNull(),
  artistId: integer().notNull(),
});
const tracks = pgTable('Track', {
  id: integer().primaryKey(),
  code: text().notNull(),
  name: text().notNull(),
  composer: text(),
  milliseconds: integer().notNull(),
  unitPrice: numeric().notNull(),
  albumId: integer().notNull(),
  genreId: integer(),
});

export function start(url: string): Type {
  const db = drizzle(url);
  const { id, code, name, composer, milliseconds, unitPrice } = tracks;
  const joined = () =>
    db
      .select({
        track: { id, code, name, composer, milliseconds, unitPrice },
        album: { id: albums.id, title: albums.title },
        artist: artists,
        genre: genres,
      })
      .from(tracks)
      .innerJoin(albums, eq(albums.id, tracks.albumId))
      .innerJoin(artists, eq(artists.id, albums.artistId))
      .leftJoin(genres, eq(genres.id, tracks.genreId));
  const page = joined().orderBy(id).limit(sql.placeholder('take')).prepare('page');
  const one = joined()
    .where(eq(id, sql.placeholder('id')))
    .prepare('one');
  const total = db.select({ count: count() }).from(tracks).prepare('total');

  const map = ({ track, album, artist, genre }: Awaited<ReturnType<typeof one.execute>>[number]): object => ({
    id: track.id,
    code: track.code,
    name: track.name,
    composer: track.composer,
    milliseconds: track.milliseconds,
    unitPrice: track.unitPrice,
    album: { id: album.id, title: album.title, artist },
    genre,
    minutes: minutesOf(track.milliseconds),
  });

  return readingModule({
    async page(take) {
      const [[all], rows] = await Promise.all([total.execute(), page.execute({ take })]);
      return { count: all?.count ?? 0, results: rows.map(map) };
    },
    async one(key) {
      const [row] = await one.execute({ id: key });
      return row && map(row);
    },
  });
}
