// The projects of several tenants, each with two short lists and a longer one that is only counted.
import { execute, fill, isSqlite } from './database.js';

export const TENANTS = 10;
const PROJECTS = 1000;

/** Makes the tables, with an index on each tenant and each foreign key, and fills them. */
export async function seedProjects(url: string): Promise<void> {
  const [moment, due] = isSqlite(url)
    ? ['DATETIME', `strftime('%Y-%m-%dT%H:%M:%f+00:00', '2030-01-01', (n % 365) || ' days')`]
    : ['TIMESTAMP(3)', `DATE '2030-01-01' + n % 365`];
  const children = (table: string, each: number, columns: string, values: string): string[] => [
    `CREATE TABLE "${table}" (id INTEGER PRIMARY KEY, "tenantId" INTEGER NOT NULL, ${columns}
      "projectId" INTEGER NOT NULL REFERENCES "Project")`,
    fill(
      `"${table}"`,
      PROJECTS * each,
      `n, (1 + n % ${PROJECTS}) % ${TENANTS}, ${values} 1 + n % ${PROJECTS}`,
    ),
    `CREATE INDEX "${table}_project" ON "${table}" ("projectId")`,
    `CREATE INDEX "${table}_tenant" ON "${table}" ("tenantId")`,
  ];
  await execute(url, [
    ...['Ticket', 'Milestone', 'Member', 'Project'].map((table) => `DROP TABLE IF EXISTS "${table}"`),
    'CREATE TABLE "Project" (id INTEGER PRIMARY KEY, "tenantId" INTEGER NOT NULL, name TEXT NOT NULL)',
    fill('"Project"', PROJECTS, `n, n % ${TENANTS}, 'Project ' || n`),
    'CREATE INDEX "Project_tenant" ON "Project" ("tenantId")',
    ...children('Member', 5, 'name TEXT NOT NULL,', `'Member ' || n,`),
    ...children('Milestone', 5, `title TEXT NOT NULL, due ${moment} NOT NULL,`, `'Milestone ' || n, ${due},`),
    ...children('Ticket', 10, '', ''),
    'ANALYZE',
  ]);
}
