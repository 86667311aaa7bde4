import { beforeEach, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(
  `
  enum Mood {
    glad @map("so glad")
    sad
  }
  model Note {
    id     Int     @id @default(autoincrement())
    text   String  @unique @map("note text") // postgresql, mysql: @db.VarChar(20)
    mood   Mood    @default(glad)
    labels Label[]
    @@map("notes")
  }
  model Label {
    name  String @id
    notes Note[]
  }
  view Total {
    notes BigInt
    @@map("totals")
  }`,
  { previewFeatures: ['views'], sql: 'CREATE VIEW totals AS SELECT count(*) AS notes FROM notes' },
);

class NoteDto extends ModelSerializer(models.Note, { fields: ['id', 'text', 'mood', 'labels'] }) {}

@Controller('notes')
class NotesController extends ModelViewSet(NoteDto) {}

describe("a test's own schema", () => {
  const db = useDatabase();
  const app = useApp(() => ({ db, controllers: [NotesController] }));
  beforeEach(() => db.clear());

  test.each([1, 2])('is served from empty tables (%i)', async () => {
    await db.prisma.label.create({ data: { name: 'a' } });
    const { body } = await app.post('/notes', { text: 'Hello', labels: ['a'] });
    expect(body).toEqual({ id: 1, text: 'Hello', mood: 'glad', labels: ['a'] });
    expect(await db.queriesOf(() => db.prisma.note.count())).toHaveLength(1);
    expect(await db.prisma.total.findMany()).toEqual([{ notes: 1n }]);
  });
});
