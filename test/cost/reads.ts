import { loadSchema } from '../support/schema.js';

export const { models, useDatabase, folder } = await loadSchema(`
  model Project {
    id     Int     @id
    name   String
    tasks  Task[]
    labels Label[]
    sheets Sheet[]
  }

  model Task {
    id        Int     @id
    rank      Int
    projectId Int
    project   Project @relation(fields: [projectId], references: [id])

    @@index([projectId])
  }

  model Sheet {
    id        Int     @id
    ${Array.from({ length: 62 }, (_, index) => `cell${index} Int?`).join('\n')}
    projectId Int
    project   Project @relation(fields: [projectId], references: [id])
  }

  model Label {
    id       Int       @id
    name     String
    projects Project[]
    wider    Label[]   @relation("Broader")
    narrower Label[]   @relation("Broader")
  }`);

export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

/**
 * Makes a project for each size, with that many tasks and labels. A task's rank is its place in its project, and a
 * project's labels are the first ones.
 */
export async function stock({ prisma, run }, sizes, { tasks = true } = {}) {
  const mark = prisma._activeProvider === 'mysql' ? '`' : '"';
  const sql = (text) => text.replaceAll('"', mark);
  await prisma.label.createMany({ data: upTo(Math.max(...sizes)).map((id) => ({ id, name: `L${id}` })) });
  await prisma.project.createMany({ data: sizes.map((size, index) => ({ id: index + 1, name: `${size}` })) });
  const size = mark === '`' ? 'p.name' : 'CAST(p.name AS INTEGER)';
  const pairs = `FROM "Project" p JOIN "Label" l ON l.id <= ${size}`;
  await run(sql(`INSERT INTO "_LabelToProject" ("A", "B") SELECT l.id, p.id ${pairs}`));
  if (tasks)
    await run(
      sql(`INSERT INTO "Task" (id, "rank", "projectId") SELECT p.id * 100000 + l.id, l.id, p.id ${pairs}`),
    );
}

/** A client whose `rowsRead(work)` counts the rows that Prisma gives, nested ones too. */
export function counting(prisma) {
  let rows = 0;
  const count = (value) => {
    if (Array.isArray(value)) value.forEach(count);
    else if (value?.id !== undefined) {
      rows++;
      Object.values(value).forEach(count);
    }
  };
  const client = prisma.$extends({
    query: {
      $allModels: {
        async $allOperations({ args, query }) {
          const result = await query(args);
          count(result);
          return result;
        },
      },
    },
  });
  const rowsRead = async (work) => {
    rows = 0;
    await work();
    return rows;
  };
  return { client, rowsRead };
}
