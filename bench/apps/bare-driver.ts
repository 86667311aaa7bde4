// One prepared statement on the `pg` driver, which is as little work as a read can be.
import type { Type } from '@nestjs/common';
import { Pool } from 'pg';
import { readingModule } from './reading.js';
import { minutesOf } from './shared.js';

type Text = string | null;
type Line = [
  number,
  string,
  string,
  Text,
  number,
  string,
  number,
  string,
  number,
  string,
  number | null,
  Text,
];

const LINE = `json_build_array(t.id, t.code, t.name, t.composer, t.milliseconds, t."unitPrice"::text,
  al.id, al.title, ar.id, ar.name, g.id, g.name)`;
const JOINS = `JOIN "Album" al ON al.id = t."albumId" JOIN "Artist" ar ON ar.id = al."artistId"
  LEFT JOIN "Genre" g ON g.id = t."genreId"`;
const PAGE = `SELECT json_agg(${LINE} ORDER BY t.id) results, (SELECT count(*)::int FROM "Track") count
  FROM (SELECT * FROM "Track" ORDER BY id LIMIT $1) t ${JOINS}`;
const ONE = `SELECT ${LINE} line FROM "Track" t ${JOINS} WHERE t.id = $1`;

function map(line: Line): object {
  const [id, code, name, composer, milliseconds, unitPrice, album, title, artist, by, genre, kind] = line;
  return {
    id,
    code,
    name,
    composer,
    milliseconds,
    unitPrice,
    album: { id: album, title, artist: { id: artist, name: by } },
    genre: genre === null ? null : { id: genre, name: kind },
    minutes: minutesOf(milliseconds),
  };
}

export function start(url: string): Type {
  const pool = new Pool({ connectionString: url });
  return readingModule({
    async page(take) {
      const { rows } = await pool.query<{ results: Line[] | null; count: number }>({
        name: 'page',
        text: PAGE,
        values: [take],
      });
      return { count: rows[0]?.count ?? 0, results: rows[0]?.results?.map(map) ?? [] };
    },
    async one(id) {
      const { rows } = await pool.query<{ line: Line }>({ name: 'one', text: ONE, values: [id] });
      return rows[0] && map(rows[0].line);
    },
  });
}
